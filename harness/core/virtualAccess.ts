import type { Point } from "./pageProtocol.js";
import type { PhoneSystem } from "./phoneSystem.js";

/** The document in a virtual phone's browser. A native screen is drawn as one. */
export interface VirtualDocument {
  id: string;
  url: string;
  status?: number;
  appOrigin: string;
  isNative: boolean;
}

/** An event on its way through the page, or one that PHP has dispatched. */
export type VirtualEvent = { name: string; payload: unknown; at: number } & (
  | { type: "delivery"; id: string; verdict?: "dispatched" | "refused" | "crashed" | "unknown" }
  | { type: "event" }
);

/** How a test's process reaches a virtual phone, in place of Appium and the probe. */
export interface VirtualAccess {
  /** A step that the platform cannot do fails with `NOT_POSSIBLE`. */
  system: PhoneSystem;
  /** Undefined while a page loads. */
  document(): Promise<VirtualDocument | undefined>;
  /** For a page that has not loaded in time. Returns why. */
  giveUpOnPage(): Promise<string>;
  /** Runs a function body in the page. Resolves with null if a dialog or a navigation cut it short. */
  run(script: string, args: unknown[]): Promise<unknown>;
  touch(point: Point, step: string, holdsDialogs: boolean): Promise<void>;
  /** Sends the app a deep link to one of its routes, and waits for it to come to rest. */
  openRoute(route: string): Promise<void>;
  /** Resolves with what `nativephp_call` would return, which is null for a function that the build lacks. */
  call(method: string, params: object): Promise<unknown>;
  /** Each of these two ends the app, and installs the code in `folder`, or else the lab's own. */
  reset(folder: string | null): Promise<void>;
  update(folder: string | null): Promise<void>;
  artisan(args: string[]): Promise<string>;
  /** Resolves, once the app has come to rest, with its SQLite file and a PHP that can read it. */
  database(): Promise<{ php: string; path: string }>;
  takeEvents(): Promise<VirtualEvent[]>;
  evidence(): Promise<{ screenshot?: string; pageSource?: string; screenSource: string; deviceLog: string }>;
  startTrace(title: string): Promise<void>;
  /** Without a path, the trace is dropped. */
  stopTrace(path: string | null): Promise<void>;
  /** Starts an Appium server that reaches this phone, and resolves with its address. */
  plugIntoAppium(): Promise<string>;
}
