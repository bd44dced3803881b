import type { Browser } from "webdriverio";
import type { Overlay, PhoneSystem } from "../core/phoneSystem.js";
import type { Evidence } from "./evidence.js";
import type { Surface } from "./surface.js";

/** The way to one phone: through Appium, or straight to a virtual one. */
export interface PhoneLink {
  readonly system: PhoneSystem;
  /** False for an app without a WebView whose probe reports no screens. */
  readonly canSee: boolean;
  /** What the app in front shows, if it has finished drawing it. */
  look(): Promise<Surface | undefined>;
  /** Why `look` has found nothing in all the time that it had. */
  whyNothingShows(): Promise<Error>;
  /** The page's own `alert` or `confirm`, while it keeps the page from being read. */
  pageDialog(): Promise<Overlay | undefined>;
  /** The page's own dialog, or else the system's overlay. */
  overlay(): Promise<Overlay | undefined>;
  tapOverlay(button: string): Promise<void>;
  /** Call it before the app leaves the front. */
  leavePage(): Promise<void>;
  /** Adds to the event log what PHP has dispatched. */
  collectEvents(): Promise<void>;
  evidence(): Promise<Evidence>;
  withDriver<Result>(where: "native" | "webview", use: (driver: Browser) => Promise<Result>): Promise<Result>;
}
