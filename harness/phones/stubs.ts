import { AsyncLocalStorage } from "node:async_hooks";
import { messageOf } from "../../src/errors.js";
import { AppFailure } from "../core/labFault.js";
import type { PhoneControls } from "../core/phoneControls.js";
import { className } from "../events/eventLog.js";
import { show } from "../events/payloads.js";
import { type CallServer, serveCalls } from "../host/callServer.js";
import type { Screen } from "./screen.js";
import type { TestScope } from "./testScope.js";

/** Answers one call of a bridge function. To refuse it, return `{ status: "error", code, message }`. */
export type StubFunction<Params = Record<string, unknown>> = (params: Params) => unknown;

/** What the lab's process calls in the test's process. */
export interface StubCalls {
  answer(method: string, params: unknown): Promise<unknown>;
}

type Step = () => Promise<void>;

/** Plays the native side of plugins for one test, on a simulated or virtual phone. */
export class Stubs {
  readonly #test: TestScope;
  readonly #screen: Screen;
  readonly #functions = new Map<string, StubFunction<never>>();
  /** Inside a stub function, holds the events that it emits before it has answered. */
  readonly #deferred = new AsyncLocalStorage<{ events?: Step[] }>();
  readonly #emitting: Promise<void>[] = [];
  readonly #errors: unknown[] = [];
  #server: Promise<CallServer> | undefined;

  constructor(test: TestScope, screen: Screen) {
    this.#test = test;
    this.#screen = screen;
  }

  async stub(method: string, answer: object | StubFunction<never>): Promise<void> {
    const controls = await this.#requireFunction("stub", method);
    this.#test.timeline.add("step", `Stub ${method}`);
    if (typeof answer !== "function") return controls.stub(method, { result: answer });
    this.#functions.set(method, answer as StubFunction<never>);
    this.#server ??= this.#serve();
    await controls.stub(method, { address: (await this.#server).address });
  }

  async calls(method: string): Promise<unknown[]> {
    const controls = await this.#requireFunction("calls", method);
    await controls.settle();
    return controls.calls(method);
  }

  async emit(event: string, payload: object): Promise<void> {
    const { timeline, log } = this.#test;
    const controls = this.#requireControls("emit");
    const fire = async (): Promise<void> => {
      await this.#screen.listen();
      timeline.add("trigger", `Emit ${event} ${show(payload)}`);
      log.notePush({ name: event, payload });
      await controls.emit(className(event), payload);
    };
    // PHP waits for a stub's answer and can take no event meanwhile, so the event follows the answer.
    const deferred = this.#deferred.getStore()?.events;
    if (deferred) deferred.push(fire);
    else await fire();
  }

  /** Throws what a stub function threw, such as a failed `expect`. */
  async requireNoError(): Promise<void> {
    await Promise.all(this.#emitting);
    if (this.#errors.length > 0) throw this.#errors[0];
  }

  async close(): Promise<void> {
    await (await this.#server)?.close();
  }

  #serve(): Promise<CallServer> {
    return serveCalls({ answer: (method, params) => this.#answer(method, params) } satisfies StubCalls);
  }

  async #answer(method: string, params: unknown): Promise<unknown> {
    const call: { events?: Step[] } = { events: [] };
    try {
      return (await this.#deferred.run(call, () => this.#functions.get(method)?.(params as never))) ?? {};
    } catch (error) {
      this.#errors.push(error);
      return { status: "error", code: "EXECUTION_FAILED", message: messageOf(error) };
    } finally {
      if (call.events?.length)
        this.#emitting.push(this.#runInOrder([this.#requireControls("emit").settle, ...call.events]));
      call.events = undefined;
    }
  }

  async #runInOrder(steps: Step[]): Promise<void> {
    try {
      for (const step of steps) await step();
    } catch (error) {
      this.#errors.push(error);
    }
  }

  #requireControls(step: string): PhoneControls {
    return this.#test.controls ?? this.#test.skip(`phone.${step} needs a virtual or simulated phone`);
  }

  async #requireFunction(step: string, method: string): Promise<PhoneControls> {
    const controls = this.#requireControls(step);
    if (await controls.can(method)) return controls;
    throw notInBuild(method);
  }
}

export function notInBuild(method: string): AppFailure {
  return new AppFailure(
    "METHOD_NOT_FOUND",
    `${method} is not in the app's build. Check the name, and that its plugin is installed and listed in NativeServiceProvider::plugins().`,
  );
}
