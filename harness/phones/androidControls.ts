import type { LOCATORS } from "../config/locators.js";
import type { Outcome } from "../core/pageProtocol.js";
import { type Moment, NativeControls, type Position } from "./nativeControls.js";

const KEYCODE_ENTER = 66;

/** Compose's Material controls. */
export class AndroidControls extends NativeControls<keyof typeof LOCATORS.android> {
  async slide(slider: string, { value }: Position): Promise<Outcome> {
    await this.sendKeys(slider, `${value}`);
    return {};
  }

  /** A date and a time each have a dialog, one after the other. */
  async pick(picker: string, { at, hasDate, hasTime, confirmLabel }: Moment): Promise<Outcome> {
    if (!(await this.tap(picker))) return { problem: "has left the screen" };
    for (const enter of [hasDate && this.#enterDate, hasTime && this.#enterTime]) {
      if (!enter) continue;
      await enter.call(this, at);
      if (!(await this.tapOption(confirmLabel))) return { mistake: `has no button "${confirmLabel}"` };
    }
    return {};
  }

  protected async pressEnter(): Promise<void> {
    await this.session.mobile("pressKey", { keycode: KEYCODE_ENTER });
  }

  /** The field takes digits alone, in the order of the pattern that its label speaks, such as DD.MM.YYYY. */
  async #enterDate(at: Date): Promise<void> {
    await this.tap(await this.pickerPart("dateInputButton"));
    const pattern = await this.attribute(await this.pickerPart("datePattern"), "content-desc");
    const [YYYY, MM, DD] = at.toISOString().split(/[-T]/);
    const digits: Record<string, string | undefined> = { YYYY, MM, DD };
    const field = await this.pickerPart("screenField", pattern);
    await this.type(field, (pattern.match(/YYYY|MM|DD/g) ?? []).map((part) => digits[part]).join(""));
  }

  async #enterTime(at: Date): Promise<void> {
    const hour = at.getUTCHours();
    await this.tap(await this.pickerPart("timeInputButton"));
    const hourField = await this.pickerPart("hourField");
    const hasPeriods = await this.session.tap(this.locator("dayPeriod", hour < 12 ? "AM" : "PM"));
    await this.type(hourField, `${hasPeriods ? hour % 12 || 12 : hour}`);
    // The minutes are a button until they have the focus, which typing the hour may have given them.
    await this.session.tap(this.locator("minuteButton"));
    await this.type(await this.pickerPart("minuteField"), `${at.getUTCMinutes()}`.padStart(2, "0"));
  }
}
