import { drawScreen } from "../../src/screens/drawScreen.js";
import { shownText } from "../../src/screens/reading.js";
import type { View } from "../../src/screens/view.js";
import type { FieldValue, Outcome, Search } from "../core/pageProtocol.js";
import type { NativeScreen } from "../events/probeReports.js";
import { bearersOf, choose, isField, type Target, targetsIn } from "./nativeTargets.js";
import type { Platform } from "./platform.js";
import type { Surface } from "./surface.js";

export interface ProbedScreenParts {
  system: Platform;
  openRoute(route: string): Promise<void>;
}

const OUT_OF_VIEW: Outcome = {
  problem:
    "is on the screen, but Appium does not find it. It may be scrolled out of view, or lack an a11y-label",
};

const takesText = ({ tag, attributes }: View): boolean =>
  tag === "textarea" || /^(text|password|search)$/.test(`${attributes.type}`);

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

  constructor({ id, route, text = [], tree }: NativeScreen, parts: ProbedScreenParts) {
    const view = tree && drawScreen(tree).view;
    this.id = id;
    this.route = route;
    this.#text = view ? shownText(view) : text;
    this.#targets = view && targetsIn(view);
    this.#topLayer = view?.children.at(-1) as View;
    this.#parts = parts;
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
    if (!takesText(view))
      return { mistake: "is a slider or a picker, which on a real phone needs phone.withDriver" };
    if (view.attributes.readonly) return { problem: "is read-only" };
    const element = await this.#find(target);
    if (!element) return OUT_OF_VIEW;
    await this.#parts.system.type(element, `${value}`, view.tag === "textarea");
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

  /** Of several elements with one label, Appium's nth is the tree's nth only if it sees them all. */
  async #find(target: Target): Promise<string | undefined> {
    const isText = takesText(target.view);
    for (const label of target.labels) {
      const fields = this.#withinReach.filter(
        ({ view, labels }) => takesText(view) && labels.includes(label),
      );
      const alike = isText ? fields.map(({ view }) => view) : bearersOf(label, this.#topLayer);
      const found = await this.#parts.system.findOnScreen(isText ? "screenField" : "screenControl", label);
      const element = found[alike.findIndex((view) => target.parts.includes(view))];
      if (element && found.length === alike.length) return element;
    }
    return undefined;
  }

  async #tap(target: Target): Promise<Outcome> {
    const element = await this.#find(target);
    return element && (await this.#parts.system.tapElement(element)) ? {} : OUT_OF_VIEW;
  }

  async #select(select: Target, wanted: string): Promise<Outcome> {
    const { system } = this.#parts;
    const options = select.view.children.flatMap((option) => Object(option).attributes?.value || []);
    if (!options.includes(wanted))
      return { problem: `does not offer "${wanted}", only "${options.join('", "')}"` };
    if (select.view.value === wanted) return {};
    const opened = await this.#tap(select);
    if (opened.problem) return opened;
    return (await system.tapOption(wanted)) ? {} : { mistake: `did not open a menu with "${wanted}"` };
  }
}
