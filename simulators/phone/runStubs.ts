import { messageOf } from "../../src/errors.js";
import type { Bridge } from "./bridge.js";
import type { System } from "./plugins/system.js";

/** By bridge function, a result, or a function that is given the parameters and `{ platform, emit }`. */
export type RunStubs = Record<string, object>;

/** Answers these functions in place of the phone's own models, for as long as the phone runs. */
export function installStubs(stubs: RunStubs, system: System, bridge: Bridge): void {
  const { platform, journal } = system.device.parts;
  const emit = (event: string, payload: object = {}): void => system.emit(event.replace(/^\\/, ""), payload);
  for (const [method, stub] of Object.entries(stubs)) {
    bridge.stubs.set(method, async (params) => {
      try {
        return (typeof stub === "function" ? await stub(params, { platform, emit }) : stub) ?? {};
      } catch (error) {
        const message = `The stub of ${method} in app.stubs threw: ${messageOf(error)}`;
        journal.add({ type: "exception", kind: "script", class: "Error", message, file: "", line: 0 });
        throw error;
      }
    });
  }
}
