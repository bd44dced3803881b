import { drawScreen } from "../../src/screens/drawScreen.js";
import { shownText } from "../../src/screens/reading.js";
import type { View } from "../../src/screens/view.js";
import type { FieldValue, Outcome, Search } from "../core/pageProtocol.js";
import type { NativeScreen } from "../events/probeReports.js";
import type { NativeControls } from "./nativeControls.js";
import { NativeFinder } from "./nativeFinder.js";
import { choose, isField, isSlider, type Target, takesText, targetsIn } from "./nativeTargets.js";
import { momentFor, positionFor } from "./nativeValues.js";
import type { Platform } from "./platform.js";
import type { Surface } from "./surface.js";

export interface ProbedScreenParts {
  system: Platform;
  openRoute(route: string): Promise<void>;
}

const NOT_FOUND: Outcome = {
  problem: "is on the screen, but Appium does not find it, even by scrolling. It may lack an a11y-label",
};

/**
 * A native screen on a phone that Appium drives. The probe reports its element tree, which is drawn as on a
 * virtual phone to learn what it shows. Appium then finds the chosen control by its label.
 */
export class ProbedScreen implements Surface {
  readonly id: string;
  readonly route: string;
  readonly isNative = true;
  readonly #text: string[];
  /** Unset for an older probe, which reports only the text. */
  readonly #targets: Target[] | undefined;
  /** The part of the screen that no sheet covers. */
  readonly #topLayer: View;
  readonly #parts: ProbedScreenParts;
  readonly #controls: NativeControls;

  constructor({ id, route, text = [], tree }: NativeScreen, parts: ProbedScreenParts) {
    const view = tree && drawScreen(tree).view;
    this.id = id;
    this.route = route;
    this.#text = view ? shownText(view) : text;
    this.#targets = view && targetsIn(view);
    this.#topLayer = view?.children.at(-1) as View;
    this.#parts = parts;
    this.#controls = parts.system.nativeControls;
  }

  async text(): Promise<string> {
    return this.#text.join("\n");
  }

  async tap(search: Search): Promise<Outcome> {
    if (!this.#targets)
      return (await this.#parts.system.tapNativeItem(search.text)) ? {} : { problem: "is not on the screen" };
    const target = this.#choose(search, ({ view }) => view.tag !== "fieldset");
    return "view" in target ? this.#tap(target) : target;
  }

  async setField(search: Search, value: FieldValue): Promise<Outcome> {
    if (!this.#targets) return { mistake: "is on a native screen, whose fields only a newer probe reports" };
    const target = this.#choose(search, ({ view }) => isField(view));
    if (!("view" in target)) return target;
    const { view } = target;
    if (typeof view.value === "boolean") {
      if (typeof value !== "boolean") return { mistake: "is ticked or not, so set it to true or false" };
      if (value === view.value) return {};
      const isRadio = view.attributes.type === "radio";
      return isRadio && !value
        ? { mistake: "is a radio button, which is cleared by choosing another" }
        : this.#tap(target);
    }
    if (typeof value === "boolean") return { mistake: "is not a checkbox, a switch or a radio button" };
    if (view.tag === "fieldset") {
      const radio = this.#choose({ text: `${value}`, isFinal: search.isFinal }, ({ around }) =>
        around.includes(view),
      );
      return "view" in radio ? this.#tap(radio) : { problem: `has no choice "${value}"` };
    }
    if (view.tag === "select") return this.#select(target, `${value}`);
    if (isSlider(view)) return this.#slide(target, `${value}`);
    if (!takesText(view)) return this.#pick(target, `${value}`);
    if (view.attributes.readonly) return { problem: "is read-only" };
    const element = await this.#find(target);
    if (!element) return NOT_FOUND;
    await this.#controls.type(element, `${value}`, view.tag === "textarea");
    return {};
  }

  async open(route: string): Promise<boolean> {
    await this.#parts.openRoute(route);
    return true;
  }

  get #withinReach(): Target[] {
    return this.#targets?.filter(({ around }) => around.includes(this.#topLayer)) ?? [];
  }

  #choose(search: Search, isWanted: (target: Target) => boolean): Target | Outcome {
    const chosen = choose(this.#withinReach.filter(isWanted), search);
    const isCovered =
      "isMissing" in chosen && "view" in choose(this.#targets?.filter(isWanted) ?? [], search);
    return isCovered ? { problem: "is behind a sheet" } : chosen;
  }

  #find(target: Target): Promise<string | undefined> {
    return new NativeFinder(this.#controls, this.#topLayer, this.#withinReach).find(target);
  }

  async #tap(target: Target): Promise<Outcome> {
    const element = await this.#find(target);
    return element && (await this.#controls.tap(element)) ? {} : NOT_FOUND;
  }

  async #slide(slider: Target, value: string): Promise<Outcome> {
    const position = positionFor(slider.view, value);
    if ("mistake" in position) return position;
    const element = await this.#find(slider);
    return element ? this.#controls.slide(element, position) : NOT_FOUND;
  }

  async #pick(picker: Target, value: string): Promise<Outcome> {
    const moment = momentFor(picker.view, value);
    if ("mistake" in moment) return moment;
    const element = await this.#find(picker);
    return element ? this.#controls.pick(element, moment) : NOT_FOUND;
  }

  async #select(select: Target, wanted: string): Promise<Outcome> {
    const options = select.view.children.flatMap((option) => Object(option).attributes?.value || []);
    if (!options.includes(wanted))
      return { problem: `does not offer "${wanted}", only "${options.join('", "')}"` };
    if (select.view.value === wanted) return {};
    const opened = await this.#tap(select);
    if (opened.problem) return opened;
    return (await this.#controls.tapOption(wanted))
      ? {}
      : { mistake: `did not open a menu with "${wanted}"` };
  }
}
