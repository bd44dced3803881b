import type { PhoneControls } from "../core/phoneControls.js";
import type { PhoneSystem } from "../core/phoneSystem.js";
import type { Skip } from "../core/platform.js";
import type { Surroundings } from "../core/surroundings.js";
import type { AppExceptions } from "./appExceptions.js";
import type { PhoneConnection } from "./connection.js";
import type { PhoneLink } from "./phoneLink.js";
import type { PhonePlan } from "./phonePlan.js";
import type { Timeline } from "./timeline.js";

/** One of the lab file's timeouts, or milliseconds. */
type Timeout = keyof PhonePlan["timeouts"] | number;

/** What the steps of one test share. */
export interface TestScope extends PhoneConnection {
  link: PhoneLink;
  platform: PhoneSystem;
  /** Unset on a real phone. */
  controls?: PhoneControls;
  surroundings: Surroundings;
  timeline: Timeline;
  skip: Skip;
  exceptions: AppExceptions;
  /** `waitFor`, which gives up early once the app has thrown. */
  until<Value>(timeout: Timeout, ask: () => Promise<Value | undefined | false>): Promise<Value | undefined>;
  /** What to undo when the test ends, by name. */
  cleanups: Map<string, () => Promise<unknown>>;
}
