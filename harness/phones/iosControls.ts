import { z } from "zod";
import type { LOCATORS } from "../config/locators.js";
import type { Outcome } from "../core/pageProtocol.js";
import { type Moment, NativeControls, type Position, unknownPicker } from "./nativeControls.js";
import type { Session } from "./session.js";

type Format = (options: Intl.DateTimeFormatOptions) => Intl.DateTimeFormat;

const BUTTONS_WITHIN = ".//XCUIElementTypeButton[not(XCUIElementTypeButton)]";
/** XCUITest moves a slider's thumb only roughly, so one without steps may be off by this share of its scale. */
const SLIDER_TOLERANCE = 0.02;

const deviceInfoSchema = z.object({ currentLocale: z.string() });

/** Returns the iPhone's locale, such as `de-DE`. */
export async function localeOf(session: Session): Promise<string> {
  const { currentLocale } = deviceInfoSchema.parse(await session.mobile("deviceInfo", {}));
  return currentLocale.replace(/@.*/, "").replaceAll("_", "-");
}

/** SwiftUI's controls. */
export class IosControls extends NativeControls<keyof typeof LOCATORS.ios> {
  override readonly pickerLocator = this.locator("screenPicker");

  /** NativePHP's slider speaks its value with two decimals. */
  async slide(slider: string, { value, min, max, step }: Position): Promise<Outcome> {
    await this.sendKeys(slider, `${(value - min) / (max - min)}`);
    const reached = await this.attribute(slider, "value");
    const allowed = Math.max(step ? step / 2 : (max - min) * SLIDER_TOLERANCE, 0.005);
    return Math.abs(Number(reached) - value) <= allowed ? {} : { problem: `stops at ${reached}` };
  }

  /** The picker has a button for its date and one for its time. Each opens a popover. */
  async pick(picker: string, { at, hasDate, hasTime, locale }: Moment): Promise<Outcome> {
    const buttons = await this.session.findAll(BUTTONS_WITHIN, picker);
    const [dateButton, timeButton] = [buttons[0], buttons.at(-1)];
    if (!dateButton || !timeButton) {
      // A tap on the placeholder turns it into a picker, which the next try finds.
      await this.tap(picker);
      return { problem: "shows no date or time to tap" };
    }
    const language = locale ?? (await localeOf(this.session));
    const format: Format = (options) => new Intl.DateTimeFormat(language, { timeZone: "UTC", ...options });
    if (hasDate) await this.#inPopover(dateButton, () => this.#chooseDate(at, format));
    if (hasTime) await this.#inPopover(timeButton, () => this.#chooseTime(at, format));
    return {};
  }

  protected pressEnter(element: string): Promise<void> {
    return this.sendKeys(element, "\n");
  }

  async #inPopover(button: string, work: () => Promise<void>): Promise<void> {
    await this.tap(button);
    const closer = await this.pickerPart("popoverCloser");
    await work();
    await this.tap(closer);
  }

  async #chooseDate(at: Date, format: Format): Promise<void> {
    await this.tap(await this.pickerPart("yearButton"));
    const { numbers, words } = await this.#wheels();
    // A month is a number too in some languages, and then follows the year.
    const [year, month] = [...numbers, ...words];
    await this.#turn(year, format({ year: "numeric" }).format(at));
    await this.#turn(month, format({ month: "long" }).format(at));
    await this.tap(await this.pickerPart("yearButton"));
    await this.tap(await this.pickerPart("calendarDay", `${at.getUTCDate()}`));
  }

  async #chooseTime(at: Date, format: Format): Promise<void> {
    const { numbers, words } = await this.#wheels();
    const [[hours, minutes], [period]] = [numbers, words];
    const parts = format({ hour: "numeric", hour12: true }).formatToParts(at);
    const [hour, minute] = at.toISOString().slice(11).split(":");
    await this.#turn(hours, period ? `${Number(hour) % 12 || 12}` : `${hour}`);
    await this.#turn(minutes, `${minute}`);
    if (period) await this.#turn(period, `${parts.find(({ type }) => type === "dayPeriod")?.value}`);
  }

  /** The order of the wheels depends on the locale, so they are told apart by what they show. */
  async #wheels(): Promise<Record<"numbers" | "words", string[]>> {
    await this.pickerPart("pickerWheel");
    const wheels: Record<"numbers" | "words", string[]> = { numbers: [], words: [] };
    for (const wheel of await this.session.findAll(this.locator("pickerWheel")))
      wheels[/\d/.test(await this.attribute(wheel, "value")) ? "numbers" : "words"].push(wheel);
    return wheels;
  }

  async #turn(wheel: string | undefined, value: string): Promise<void> {
    if (!wheel) throw unknownPicker("pickerWheel");
    await this.sendKeys(wheel, value);
  }
}
