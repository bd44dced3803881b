import type { Outcome, Search } from "../core/pageProtocol.js";
import type { PhoneSystem } from "../core/phoneSystem.js";
import type { Skip } from "../core/platform.js";
import type { NativeScreen } from "../events/probeReports.js";
import type { Surface } from "./surface.js";

export interface ProbedScreenParts {
  system: PhoneSystem;
  skip: Skip;
  openRoute(route: string): Promise<void>;
}

/** A native screen on a phone that Appium drives. The probe reports its text. */
export class ProbedScreen implements Surface {
  readonly id: string;
  readonly route: string;
  readonly isNative = true;
  readonly #text: string[];
  readonly #parts: ProbedScreenParts;

  constructor({ id, route, text }: NativeScreen, parts: ProbedScreenParts) {
    this.id = id;
    this.route = route;
    this.#text = text;
    this.#parts = parts;
  }

  async text(): Promise<string> {
    return this.#text.join("\n");
  }

  async tap({ text }: Search): Promise<Outcome> {
    return (await this.#parts.system.tapNativeItem(text)) ? {} : { problem: "is not on the screen" };
  }

  async setField(): Promise<Outcome> {
    return this.#parts.skip("this step needs a page, and a native screen is shown");
  }

  async open(route: string): Promise<boolean> {
    await this.#parts.openRoute(route);
    return true;
  }
}
