import { ownText, partsOf } from "../../src/screens/reading.js";
import type { View } from "../../src/screens/view.js";
import type { Direction, NativeControls } from "./nativeControls.js";
import { isSlider, type Target, takesText, within } from "./nativeTargets.js";

const MAX_DRAGS = 50;

/** A locator, and the views that it finds while all of them are in sight. */
interface Kind {
  xpath: string;
  views: View[];
}

/** A label that only one view has. */
interface Landmark {
  label: string;
  view: View;
}

const isPicker = ({ attributes }: View): boolean => "data-confirm" in attributes;
const hasClass = ({ attributes }: View, name: string): boolean =>
  `${attributes.class}`.split(" ").includes(name);

function wordsOn(view: View): string[] {
  const { "aria-label": spoken, alt } = view.attributes;
  return [...new Set([spoken, alt, ...ownText(view)])].flatMap((label) => (label ? `${label}` : []));
}

/** The views that show or speak a label, in the order of the screen. One that speaks it stands for its parts. */
function bearersOf(label: string, view: View): View[] {
  return wordsOn(view).includes(label) ? [view] : partsOf(view).flatMap((part) => bearersOf(label, part));
}

/**
 * Finds the element for a control of the tree. Appium sees only what is in sight, and knows no `ref`. So the landmarks
 * that it sees tell which way to scroll, and which of several equal elements is meant.
 */
export class NativeFinder {
  readonly #controls: NativeControls;
  readonly #layer: View;
  readonly #targets: Target[];
  readonly #places: Map<View, number>;
  readonly #landmarks: Landmark[];

  constructor(controls: NativeControls, layer: View, targets: Target[]) {
    const views = within(layer);
    const all = views.flatMap((view) => wordsOn(view).map((label) => ({ label, view })));
    const counts = new Map<string, number>();
    for (const { label } of all) counts.set(label, (counts.get(label) ?? 0) + 1);
    this.#controls = controls;
    this.#layer = layer;
    this.#targets = targets;
    this.#places = new Map(views.map((view, place) => [view, place]));
    this.#landmarks = all.filter(({ label }) => counts.get(label) === 1);
  }

  async find(target: Target): Promise<string | undefined> {
    const kinds = this.#kindsOf(target);
    let element = await this.#locate(target, kinds, []);
    let [dragAgain, lastSource]: [(() => Promise<void>)?, string?] = [];
    for (let drags = 0; !element && kinds.length > 0 && drags < MAX_DRAGS; drags++) {
      const { source, labels } = await this.#controls.readScreen();
      if (source === lastSource) break;
      lastSource = source;
      const seen = this.#landmarks.filter(
        ({ label, view }) => labels.has(label) && !target.parts.includes(view),
      );
      element = await this.#locate(target, kinds, seen);
      if (element) break;
      const way = this.#wayTo(target, seen);
      // A tall picture may leave no landmark in sight.
      if (way) dragAgain = await this.#controls.dragFrom(way.label, way.direction);
      else await dragAgain?.();
    }
    return element;
  }

  #kindsOf({ view, labels }: Target): Kind[] {
    const controls = this.#controls;
    const viewsOf = (fits: (target: Target) => boolean): View[] =>
      this.#targets.filter(fits).map((target) => target.view);
    if (isSlider(view))
      return [{ xpath: controls.locator("screenSlider"), views: viewsOf((each) => isSlider(each.view)) }];
    if (takesText(view))
      return labels.map((label) => ({
        xpath: controls.locator("screenField", label),
        views: viewsOf((each) => takesText(each.view) && each.labels.includes(label)),
      }));
    const byLabel = (label: string): Kind => ({
      xpath: controls.locator("screenControl", label),
      views: bearersOf(label, this.#layer),
    });
    if (!controls.pickerLocator || !isPicker(view)) return labels.map(byLabel);
    // Until it has a date, a picker with a placeholder is only a button that shows it.
    const isButton = (each: View): boolean => !each.value && Boolean(each.attributes.placeholder);
    const pickers = viewsOf((each) => each.view === view || (isPicker(each.view) && !isButton(each.view)));
    return [
      ...(isButton(view) ? ownText(view).map(byLabel) : []),
      { xpath: controls.pickerLocator, views: pickers },
    ];
  }

  #placeOf(view: View): number {
    return this.#places.get(view) ?? 0;
  }

  /** Between two landmarks, Appium's nth element is the tree's nth view if it sees as many as the tree has. */
  async #locate({ view, parts }: Target, kinds: Kind[], seen: Landmark[]): Promise<string | undefined> {
    for (const { xpath, views } of kinds) {
      const others = seen.filter((landmark) => !views.includes(landmark.view));
      const before = others.findLast((each) => this.#placeOf(each.view) < this.#placeOf(view));
      const after = others.find((each) => this.#placeOf(each.view) > this.#placeOf(view));
      const [from, to] = [
        before ? this.#placeOf(before.view) : -1,
        after ? this.#placeOf(after.view) : Infinity,
      ];
      const between = views.filter((each) => this.#placeOf(each) > from && this.#placeOf(each) < to);
      const found = await this.#controls.findBetween(xpath, before?.label, after?.label);
      const element = found[between.findIndex((each) => parts.includes(each))];
      if (element && found.length === between.length) return element;
    }
    return undefined;
  }

  /** Returns a landmark in the innermost scroller that has yet to bring the target into sight, and the way to go. */
  #wayTo({ view, around }: Target, seen: Landmark[]): { label: string; direction: Direction } | undefined {
    for (const scroller of around.filter((each) => hasClass(each, "scroller"))) {
      const content = new Set(within(scroller));
      const inside = seen.filter((landmark) => content.has(landmark.view));
      const passed = inside.filter((landmark) => this.#placeOf(landmark.view) < this.#placeOf(view)).length;
      const middle = inside[inside.length >> 1];
      if (!middle || (passed > 0 && passed < inside.length)) continue;
      const sign = passed > 0 ? 1 : -1;
      return {
        label: middle.label,
        direction: hasClass(scroller, "row") ? { x: sign, y: 0 } : { x: 0, y: sign },
      };
    }
    return undefined;
  }
}
