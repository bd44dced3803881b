import type { SimulatedPhone } from "../../simulators/phone/simulatedPhone.js";
import type { BridgeStub, PhoneControls, PhpException } from "../core/phoneControls.js";
import { remoteCalls } from "../host/remoteCalls.js";
import type { StubCalls } from "../phones/stubs.js";
import { leaveNoPrompts, surroundingsOf } from "./modelSurroundings.js";

/** The parameters of the bridge calls that a test makes itself. It gets their refusals as errors. */
export const testsOwnCalls = new WeakSet<object>();

function refusalIn(method: string, result: unknown): string | undefined {
  if (result === null) return `The app called ${method}, which is not in its build.`;
  const { status, code, message } = Object(result);
  return status === "error" ? `The app's call of ${method} was refused with ${code}: ${message}` : undefined;
}

/** Records a simulated or virtual phone's bridge calls and troubles, and answers the calls that a test has stubbed. */
export function controlsOf(phone: SimulatedPhone, isVirtual: boolean): PhoneControls {
  const { device, bridge, journal } = phone;
  const stubs = new Map<string, BridgeStub>();
  const calls: { method: string; params: unknown }[] = [];
  const exceptions: PhpException[] = [];
  const warnings: string[] = [];

  journal.subscribe((entry) => {
    if (entry.type === "warning") warnings.push(entry.text);
    if (entry.type === "exception") {
      const { type: _, at: __, ...exception } = entry;
      exceptions.push(exception);
    }
    if (entry.type !== "call" || !isVirtual) return;
    const isIntended =
      stubs.has(entry.method) || bridge.stubs.has(entry.method) || testsOwnCalls.has(Object(entry.params));
    const refusal = !isIntended && refusalIn(entry.method, entry.result);
    if (refusal) warnings.push(refusal);
  });
  bridge.interceptor = async (method, params) => {
    calls.push({ method, params });
    const stub = stubs.get(method);
    if (!stub || !("address" in stub)) return stub;
    return { result: await remoteCalls<StubCalls>(stub.address).answer(method, params) };
  };

  return {
    surroundings: surroundingsOf(phone),
    async beginTest() {
      stubs.clear();
      for (const list of [calls, exceptions, warnings]) list.length = 0;
    },
    async endTest() {
      // Only a virtual phone opens a new page for each test.
      if (isVirtual) await device.inTurn(() => device.parts.engine.quieten?.());
      await device.app.endTest?.();
      leaveNoPrompts(phone);
      stubs.clear();
    },
    can: async (method) => bridge.can(method),
    stub: async (method, stub) => void stubs.set(method, stub),
    calls: async (method) => calls.filter((call) => call.method === method).map(({ params }) => params),
    // A stub may emit while the phone is still loading the page that called it, so this does not wait its turn.
    emit: async (event, payload) => device.later(() => device.fire(event, payload)),
    settle: () => device.settle(),
    takeExceptions: async () => exceptions.splice(0),
    takeWarnings: async () => warnings.splice(0),
    takeLaravelLog: async () => device.app.takeLaravelLog?.() ?? "",
  };
}
