import { SaxesParser } from "saxes";
import { withText } from "../config/locators.js";
import { LabFault } from "../core/labFault.js";
import type { Outcome, Point } from "../core/pageProtocol.js";
import { waitFor } from "../core/waitFor.js";
import type { Session } from "./session.js";

/** Where the content lies that is to come into sight, as -1, 0 or 1 on each axis. */
export type Direction = Point;

/** A place on a slider's scale. A step of 0 allows any value. */
export type Position = Record<"value" | "min" | "max" | "step", number>;

/** What a picker is to be set to, and how the app has set the picker up. */
export interface Moment {
  /** The wall-clock time, written as if it were UTC. */
  at: Date;
  hasDate: boolean;
  hasTime: boolean;
  /** Unset where the picker follows the phone's. */
  locale?: string;
  confirmLabel: string;
}

type SharedLocator = "screenControl" | "screenField" | "screenSlider";

export function unknownPicker(locator: string): LabFault {
  return new LabFault("NO_BUTTON", `The phone's picker is not as the lab expects. Set locators.${locator}.`);
}

/** Works the controls of a native screen through Appium. */
export abstract class NativeControls<Locator extends string = never> {
  /** Finds every date picker. Unset where a tap on a picker's label opens it. */
  readonly pickerLocator?: string;
  protected readonly session: Session;
  readonly #locators: Record<string, string>;
  readonly #timeoutMs: number;

  constructor(session: Session, locators: Record<Locator | SharedLocator, string>, timeoutSeconds: number) {
    this.session = session;
    this.#locators = locators;
    this.#timeoutMs = timeoutSeconds * 1000;
  }

  abstract slide(slider: string, position: Position): Promise<Outcome>;
  abstract pick(picker: string, moment: Moment): Promise<Outcome>;
  protected abstract pressEnter(element: string): Promise<void>;

  locator(name: Locator | SharedLocator, text = ""): string {
    return withText(this.#locators[name] ?? "", text);
  }

  /** Returns the screen's XML, and the labels and texts that are in sight. */
  async readScreen(): Promise<{ source: string; labels: Set<string> }> {
    const source = await this.session.ask("read the screen", (driver) => driver.getPageSource());
    const labels = new Set<string>();
    const parser = new SaxesParser();
    parser.on("opentag", ({ attributes }) => {
      if (attributes.visible === "false") return;
      for (const name of ["text", "content-desc", "label"]) labels.add(attributes[name] ?? "");
    });
    // An app's text may hold characters that XML forbids.
    parser.on("error", () => {});
    parser.write(source).close();
    return { source, labels };
  }

  /** Returns the elements that match and lie between two labels. Without a label, that side has no bound. */
  async findBetween(xpath: string, before?: string, after?: string): Promise<string[]> {
    const found = await this.session.findAll(xpath);
    const bounds = [
      ...(before ? [`(${this.locator("screenControl", before)})[last()]`] : []),
      ...(after ? [`(${this.locator("screenControl", after)})[1]`] : []),
    ];
    if (found.length === 0 || bounds.length === 0) return found;
    // A union comes in the order of the screen. UiAutomator2 fails on XPath's `following` axis.
    const all = await this.session.findAll([xpath, ...bounds].join(" | "));
    const edges = all.flatMap((element, place) => (found.includes(element) ? [] : place));
    if (edges.length !== bounds.length) return [];
    return all.slice(before ? Number(edges[0]) + 1 : 0, after ? edges.at(-1) : undefined);
  }

  /** Drags a third of the window from a label, and rests so that nothing is flung. Returns a way to do it again. */
  async dragFrom(label: string, direction: Direction): Promise<(() => Promise<void>) | undefined> {
    const element = await this.session.find(this.locator("screenControl", label));
    if (!element) return undefined;
    const [box, window] = await this.session.ask("measure the screen", (driver) =>
      Promise.all([driver.getElementRect(element), driver.getWindowRect()]),
    );
    // The system takes a drag from an edge for a gesture of its own.
    const inside = (at: number, size: number): number =>
      Math.round(Math.min(Math.max(at, size * 0.1), size * 0.9));
    const at = (share: number): Point => ({
      x: inside(box.x + box.width / 2 - direction.x * window.width * share, window.width),
      y: inside(box.y + box.height / 2 - direction.y * window.height * share, window.height),
    });
    const actions = [
      { type: "pointerMove", duration: 0, ...at(0) },
      { type: "pointerDown", button: 0 },
      { type: "pointerMove", duration: 300, ...at(1 / 3) },
      { type: "pause", duration: 150 },
      { type: "pointerUp", button: 0 },
    ];
    const finger = { type: "pointer", id: "finger", parameters: { pointerType: "touch" }, actions };
    const drag = (): Promise<void> => this.session.ask("scroll", (driver) => driver.performActions([finger]));
    await drag();
    return drag;
  }

  tap(element: string): Promise<boolean> {
    return this.session.tapElement(element);
  }

  /** Taps an option in the menu or dialog that is opening, which comes last on the screen. */
  async tapOption(label: string): Promise<boolean> {
    const option = `(${this.locator("screenControl", label)})[last()]`;
    return Boolean(await this.soon(() => this.session.tap(option)));
  }

  /** Replaces a field's text. In a field of one line, a line break at the end presses Enter. */
  async type(element: string, value: string, hasLines = false): Promise<void> {
    const text = hasLines ? value : value.replace(/\n$/, "");
    await this.session.ask("type", async (driver) => {
      await driver.elementClick(element);
      await driver.elementClear(element);
    });
    if (text) await this.sendKeys(element, text);
    if (text !== value) await this.pressEnter(element);
  }

  /** Both drivers also take the keys for the value of a slider or a wheel. */
  protected sendKeys(element: string, keys: string): Promise<void> {
    return this.session.ask("type", (driver) => driver.elementSendKeys(element, keys));
  }

  protected async attribute(element: string, name: string): Promise<string> {
    return (
      (await this.session.ask("read a control", (driver) => driver.getElementAttribute(element, name))) ?? ""
    );
  }

  /** Waits for a part of the system's date or time picker. */
  protected async pickerPart(name: Locator, text?: string): Promise<string> {
    const element = await this.soon(() => this.session.find(this.locator(name, text)));
    if (element) return element;
    throw unknownPicker(name);
  }

  protected soon<Value>(ask: () => Promise<Value | undefined | false>): Promise<Value | undefined> {
    return waitFor(ask, this.#timeoutMs);
  }
}
