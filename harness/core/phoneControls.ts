import type { CallAddress } from "./callAddress.js";
import type { ModelSurroundings } from "./surroundings.js";

/** What went wrong in the app and was not caught: an exception in PHP or a page's script, or a job that died. */
export interface PhpException {
  /** Unset for an exception in PHP. `halt` is PHP that stopped, as by `dd()`, or that did not end. */
  kind?: "php" | "script" | "job" | "halt";
  /** The queued job that threw it. */
  job?: string;
  class: string;
  message: string;
  /** From the app's folder, or a script's path in the app's pages. */
  file: string;
  line: number;
  trace?: string;
}

/** A fixed result, or where the test's process answers each call. */
export type BridgeStub = { result: unknown } | { address: CallAddress };

/** What the lab can do to a simulated or virtual phone, and not to a real one. Tests call it from their own process. */
export interface PhoneControls {
  surroundings: ModelSurroundings;
  /** Forgets the stubs, calls and troubles of the test before. */
  beginTest(): Promise<void>;
  /** Stops what the test has left running in the app. */
  endTest(): Promise<void>;
  /** Whether the build has this bridge function. */
  can(method: string): Promise<boolean>;
  stub(method: string, stub: BridgeStub): Promise<void>;
  /** The parameters of each call in this test. */
  calls(method: string): Promise<unknown[]>;
  /** Fires an event as a plugin does. */
  emit(event: string, payload: object): Promise<void>;
  /** Resolves once the page, PHP and its queued jobs are idle. */
  settle(): Promise<void>;
  /** Each of these three returns what is new since its last call. */
  takeExceptions(): Promise<PhpException[]>;
  takeWarnings(): Promise<string[]>;
  takeLaravelLog(): Promise<string>;
}
