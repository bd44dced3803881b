import { ownText, partsOf, shownText } from "../../src/screens/reading.js";
import type { View } from "../../src/screens/view.js";
import type { Outcome, Search } from "../core/pageProtocol.js";
import { naming } from "./pageCode.js";

/** A control on a native screen. */
export interface Target {
  view: View;
  /** What a test may call it. */
  names: string[];
  /** What the phone's accessibility tree may call it. A `ref` is not in that tree. */
  labels: string[];
  /** The views around it, innermost first. */
  around: View[];
  /** The views that draw it and its label. */
  parts: View[];
}

const collapse = (text: unknown): string => naming.collapse(String(text ?? ""));

export const isField = ({ tag }: View): boolean => /^(input|textarea|select|fieldset)$/.test(tag);
export const isSlider = ({ attributes }: View): boolean => attributes.type === "range";
export const takesText = ({ tag, attributes }: View): boolean =>
  tag === "textarea" || /^(text|password|search)$/.test(`${attributes.type}`);
const takesTap = (view: View): boolean =>
  Boolean(view.on.press || view.attributes["data-opens"]) ||
  /^(button|summary|input|textarea|select)$/.test(view.tag);

/** The view and all that a person can see in it, in the order of the screen. */
export const within = (view: View): View[] => [view, ...partsOf(view).flatMap(within)];

/** The texts that a tap passes on to `view`, which are those outside any control within it. */
function textsOf(view: View): string[] {
  const inner = partsOf(view).filter((part) => !takesTap(part));
  return [
    ...ownText(view),
    ...inner.flatMap((part) => [collapse(part.attributes["aria-label"]), ...textsOf(part)]),
  ];
}

function labelsOf({ tag, attributes, children }: View, around: View[]): View[] {
  const [parent, field] = around;
  const isIts = (view: View | string): view is View =>
    typeof view !== "string" &&
    (view.tag === "legend" || (view.tag === "label" && view.attributes.for === attributes.id));
  const beside = tag === "fieldset" ? children : attributes.id ? field?.children : [];
  return parent?.tag === "label" ? [parent] : (beside ?? []).filter(isIts);
}

/** Every control that a person can see on a drawn screen. */
export function targetsIn(view: View, around: View[] = []): Target[] {
  const inner = partsOf(view).flatMap((part) => targetsIn(part, [view, ...around]));
  if (!takesTap(view) && !isField(view)) return inner;
  const { "aria-label": spoken, placeholder, alt, "data-ref": ref } = view.attributes;
  const own = labelsOf(view, around);
  const known = [spoken, alt, ...own.flatMap(ownText), placeholder].map(collapse);
  const shown = view.tag === "fieldset" ? [] : textsOf(view);
  const names = [...(isField(view) ? known.flatMap(naming.labelNames) : [...known, ...shown]), collapse(ref)];
  // On an iPhone, a tap on the label above a select does not open it.
  const labels = [...new Set(view.tag === "select" ? [...shown, ...known] : [...known, ...shown])].filter(
    Boolean,
  );
  return [{ view, names: names.filter(Boolean), labels, around, parts: [...own, ...within(view)] }, ...inner];
}

/** Picks the target that a person would mean, by the rules of a page. */
export function choose(all: Target[], search: Search): Target | Outcome {
  const matches = all.flatMap((target) => {
    const rank = naming.closeness(target.names, collapse(search.text));
    return rank === undefined ? [] : { ...target, rank };
  });
  const best = naming.bestMatches(matches, search, ({ view, around }) =>
    [view, ...around].map((each) => shownText(each).join(" ")),
  );
  if (!Array.isArray(best)) return best;
  const enabled = best.filter(({ view }) => !view.attributes.disabled);
  if (enabled.length > 1)
    return naming.ambiguous(
      enabled.map(({ names }) => `"${names[0]}"`),
      search,
    );
  return enabled[0] ?? { problem: "is disabled" };
}
