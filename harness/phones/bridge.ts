import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import type { ErrorCode } from "../../src/errorCodes/index.js";
import { DEFAULT_RULES } from "../../src/events/eventRules.js";
import { type Rewrites, rewritten } from "../../src/events/rewrites.js";
import { jsonOrUndefined } from "../../src/jsonOrUndefined.js";
import { AppFailure } from "../core/labFault.js";
import type { ProbeLink } from "./probeLink.js";
import type { Screen } from "./screen.js";
import { notInBuild } from "./stubs.js";
import type { TestScope } from "./testScope.js";
import type { WebView } from "./webView.js";

const BRIDGE_ROUTE = "/_native/api/call";

const refusalSchema = z.object({
  status: z.literal("error"),
  code: z.string(),
  message: z.string().default(""),
});
const successSchema = z.object({ status: z.literal("success"), data: z.unknown().optional() });

function throwIfRefusal(method: string, answer: unknown): void {
  const refusal = refusalSchema.safeParse(answer).data;
  if (!refusal) return;
  // A plugin may refuse with any code of its own.
  throw new AppFailure(
    refusal.code as ErrorCode,
    `${method} failed with ${refusal.code}: ${refusal.message}`,
  );
}

/** Calls the app's bridge functions, while the app is in front. */
export interface Bridge {
  can(method: string): Promise<boolean>;
  /** Resolves with the function's `data`. A refusal throws. */
  call(method: string, params: object): Promise<unknown>;
  /** Starts a call, and need not wait for its answer. */
  send(method: string, params: object): Promise<void>;
  /** Skips the test if a text in `params` would not reach the plugin whole. */
  requireWhole(params: object): Promise<void>;
}

/** A virtual phone's bridge is called directly, so no middleware of the app stands in the way. */
export class VirtualBridge implements Bridge {
  readonly #test: TestScope;
  readonly #screen: Screen;

  constructor(test: TestScope, screen: Screen) {
    this.#test = test;
    this.#screen = screen;
  }

  async can(method: string): Promise<boolean> {
    return (await this.#test.controls?.can(method)) === true;
  }

  async call(method: string, params: object): Promise<unknown> {
    await this.#screen.current();
    const answer = await this.#test.services.virtual?.call(method, params);
    if (answer === null) throw notInBuild(method);
    throwIfRefusal(method, answer);
    return answer;
  }

  async send(method: string, params: object): Promise<void> {
    await this.call(method, params);
  }

  async requireWhole(): Promise<void> {}
}

/** Goes through NativePHP's route in a page, or else through the probe. */
export class AppiumBridge implements Bridge {
  readonly #test: TestScope;
  readonly #screen: Screen;
  readonly #webView: WebView;
  readonly #probe: ProbeLink;

  constructor(test: TestScope, screen: Screen, webView: WebView, probe: ProbeLink) {
    this.#test = test;
    this.#screen = screen;
    this.#webView = webView;
    this.#probe = probe;
  }

  async can(method: string): Promise<boolean> {
    const { plan, controls, skip } = this.#test;
    if (controls) return controls.can(method);
    if (this.#screen.isInFront && (await this.#probe.takesCommands())) {
      return (await this.#probe.run({ method })).can;
    }
    const functions = plan.bridgeFunctions ?? skip("phone.can needs the probe, or app.path in the lab file");
    return functions.includes(method);
  }

  async call(method: string, params: object): Promise<unknown> {
    if (await this.#needsProbe(params)) return this.#callThroughProbe(method, params);
    const { status, body } = await this.#webView.request(BRIDGE_ROUTE, { method, params });
    const reply = jsonOrUndefined(body);
    throwIfRefusal(method, reply);
    const success = successSchema.safeParse(reply).data;
    if (success) return success.data;
    throw new AppFailure(
      "BRIDGE_FAILED",
      `${method} was answered with status ${status}: ${body.slice(0, 200)}`,
    );
  }

  async send(method: string, params: object): Promise<void> {
    if (await this.#needsProbe(params)) await this.#probe.send({ method, params: JSON.stringify(params) });
    else await this.#webView.send(BRIDGE_ROUTE, { method, params });
  }

  async requireWhole(params: object): Promise<void> {
    const isTrimmed = this.#isRewritten(params, { nullsEmpty: false });
    if (!isTrimmed || (await this.#probe.takesCommands())) return;
    this.#test.skip(
      "Laravel's TrimStrings middleware would trim this text on its way to the plugin: install or update the probe",
    );
  }

  /** The probe calls `nativephp_call` itself, so no middleware changes the parameters. */
  async #needsProbe(params: object): Promise<boolean> {
    if ((await this.#screen.current()).isNative) return true;
    return this.#isRewritten(params) && this.#probe.takesCommands();
  }

  #isRewritten(params: object, exceptions: Partial<Rewrites> = {}): boolean {
    const sent: unknown = JSON.parse(JSON.stringify(params));
    const rewrites = { ...(this.#test.plan.rewrites ?? DEFAULT_RULES.rewrites).call, ...exceptions };
    return !isDeepStrictEqual(rewritten(sent, rewrites), sent);
  }

  async #callThroughProbe(method: string, params: object): Promise<unknown> {
    const { can, answer } = await this.#probe.run({ method, params: JSON.stringify(params) });
    if (!can) throw notInBuild(method);
    const decoded = jsonOrUndefined(answer ?? "");
    throwIfRefusal(method, decoded);
    return decoded === undefined ? answer : decoded;
  }
}
