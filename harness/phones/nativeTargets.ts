import { ownText, partsOf, shownText } from "../../src/screens/reading.js";
import type { View } from "../../src/screens/view.js";
import type { Outcome, Search } from "../core/pageProtocol.js";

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

const collapse = (text: unknown): string =>
  String(text ?? "")
    .replace(/\s+/g, " ")
    .trim();

export const isField = ({ tag }: View): boolean => /^(input|textarea|select|fieldset)$/.test(tag);
const takesTap = (view: View): boolean =>
  Boolean(view.on.press || view.attributes["data-opens"]) ||
  /^(button|summary|input|textarea|select)$/.test(view.tag);

const within = (view: View): View[] => [view, ...partsOf(view).flatMap(within)];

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
  const names = [...known, collapse(ref), ...(isField(view) ? [] : shown.map(collapse))];
  const labels = [...new Set([...known, ...shown])].filter(Boolean);
  return [{ view, names: names.filter(Boolean), labels, around, parts: [...own, ...within(view)] }, ...inner];
}

/** The views that show or speak a label, in the order of the screen. One that speaks it stands for its parts. */
export function bearersOf(label: string, view: View): View[] {
  const bears = [view.attributes["aria-label"], view.attributes.alt, ...ownText(view)].includes(label);
  return bears ? [view] : partsOf(view).flatMap((part) => bearersOf(label, part));
}

const holdsWords = (text: string, words: string): boolean => {
  const spaced = (each: string): string =>
    ` ${collapse(each.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, " "))} `;
  return spaced(text).includes(spaced(words));
};

/** Keeps the targets that share the smallest part of the screen with the text `near`. */
function nearest(targets: Target[], near: string): Target[] {
  const sizes = targets.map(({ view, around }) => {
    const texts = [view, ...around].map((each) => shownText(each).join(" "));
    return texts.find((text) => holdsWords(text, near))?.length ?? Number.POSITIVE_INFINITY;
  });
  return targets.filter((_, index) => Number.isFinite(sizes[index]) && sizes[index] === Math.min(...sizes));
}

/** Picks the target that a person would mean, as on a page: the same words, then in any case, then among others. */
export function choose(all: Target[], { text, near, isFinal }: Search): Target | Outcome {
  const wanted = collapse(text);
  const tests = [
    (name: string) => name === wanted,
    (name: string) => name.toLowerCase() === wanted.toLowerCase(),
    (name: string) => isFinal && holdsWords(name, wanted),
  ];
  const named = tests.map((fits) => all.filter(({ names }) => names.some(fits)));
  const matches =
    named.map((each) => (near ? nearest(each, near) : each)).find(({ length }) => length > 0) ?? [];
  const [match] = matches;
  if (!match)
    return {
      problem: named.flat().length > 0 ? `is not near "${near}"` : "is not on the screen",
      isMissing: true,
    };
  if (matches.length === 1) return match.view.attributes.disabled ? { problem: "is disabled" } : match;
  const reason = `is ambiguous: ${matches.length} elements match. Say which with { near: "some text beside it" }`;
  return isFinal ? { mistake: reason } : { problem: reason };
}
