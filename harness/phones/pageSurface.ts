import { AppFailure } from "../core/labFault.js";
import type { AttachedFile, FieldValue, Outcome, Point, Search } from "../core/pageProtocol.js";
import { callInPage, type RunScript } from "./pageCode.js";
import type { Surface } from "./surface.js";

/** How a page is reached. */
export interface PageDriver {
  run: RunScript;
  /** Unset for a driver that cannot touch the page. A dialog that the touch opens is accepted unless it is held. */
  touch?(point: Point, step: string, holdsDialogs: boolean): Promise<void>;
}

export interface PageFacts {
  id: string;
  url: string;
  status?: number;
  appOrigin: string;
}

const NO_ANSWER: Outcome = { problem: "is on a page that is being left, or that a dialog has stopped" };

/** A document, judged by the rules in harness/page. They are the same on every kind of phone. */
export class PageSurface implements Surface {
  readonly id: string;
  readonly route: string;
  readonly status?: number;
  readonly isNative: boolean = false;
  readonly #driver: PageDriver;
  readonly #appOrigin: string;

  constructor(driver: PageDriver, { id, url, status, appOrigin }: PageFacts) {
    this.id = id;
    this.route = (url.startsWith(`${appOrigin}/`) ? url.slice(appOrigin.length) : url).replace(
      /\??(#.*)?$/s,
      "",
    );
    this.status = status;
    this.#driver = driver;
    this.#appOrigin = appOrigin;
  }

  async text(): Promise<string | undefined> {
    return (await callInPage(this.#driver.run, "text")) ?? undefined;
  }

  async tap(search: Search): Promise<Outcome> {
    const outcome = await callInPage(this.#driver.run, "tap", search, "touch" in this.#driver);
    return this.#touch(outcome, `Tap "${search.text}"`, true);
  }

  async setField(search: Search, value: FieldValue, files: AttachedFile[] | null): Promise<Outcome> {
    // The field's own handler may open a dialog or another page, and so keep the answer from coming.
    return (await callInPage(this.#driver.run, "setField", search, value, files)) ?? {};
  }

  async open(route: string): Promise<boolean> {
    const willLoad = await callInPage(this.#driver.run, "visit", route, this.#appOrigin);
    if (willLoad !== null) return willLoad;
    throw new AppFailure(
      "NO_ELEMENT",
      `Cannot visit ${route} while the page shows a dialog. Answer it with phone.tap.`,
    );
  }

  async back(): Promise<boolean> {
    return (await callInPage(this.#driver.run, "back")) === true;
  }

  async useSelector(action: "read" | "click" | "fill", selector: string, value: string): Promise<Outcome> {
    const { run } = this.#driver;
    if (action === "read") return (await callInPage(run, action, selector)) ?? NO_ANSWER;
    if (action === "fill") return (await callInPage(run, action, selector, value)) ?? NO_ANSWER;
    return this.#touch(
      await callInPage(run, action, selector, "touch" in this.#driver),
      `Click ${selector}`,
      false,
    );
  }

  async #touch(outcome: Outcome | null, step: string, holdsDialogs: boolean): Promise<Outcome> {
    if (outcome?.touch) await this.#driver.touch?.(outcome.touch, step, holdsDialogs);
    return outcome ?? NO_ANSWER;
  }
}
