import type { Outcome, Search } from "../core/pageProtocol.js";
import { allElements, isElement } from "./dom.cjs";
import { closeness, collapse, labelNames } from "./naming.cjs";
import { labelsOf, type Spot } from "./reach.cjs";
import { carriedNames, choose, type Match } from "./search.cjs";
import { readPage } from "./shownText.cjs";

const INPUTS =
  "input:not([type=hidden], [type=button], [type=submit], [type=reset], [type=image]), select, textarea";
export const TICKABLE = "[type=checkbox], [type=radio], [role=checkbox], [role=switch], [role=radio]";
export const RADIO = "[type=radio], [role=radio]";
export const GROUP = "fieldset, [role=radiogroup]";
const FIELDS = `${INPUTS}, ${TICKABLE}, [contenteditable]:not([contenteditable=false])`;

/** A label's own words, without those of a field inside it. */
function wordsOf(node: Node | null | undefined): string {
  if (!node || (isElement(node) && node.matches("select, textarea, script, style"))) return "";
  return node.nodeType === 3 ? (node as Text).data : [...node.childNodes].map(wordsOf).join("");
}

/** Many forms put a label beside its field without tying the two together. */
function looseLabelOf(field: Element): Element | undefined {
  const isLoose = (label: Element | null): boolean =>
    label?.localName === "label" && !(label as HTMLLabelElement).control;
  for (
    let part: Element | null = field;
    part && part.querySelectorAll(FIELDS).length <= 1;
    part = part.parentElement
  ) {
    const sides = [part.previousElementSibling, part.nextElementSibling];
    const label = (field.matches(TICKABLE) ? sides.reverse() : sides.slice(0, 1)).find(isLoose);
    if (label) return label;
  }
  return undefined;
}

/** A PIN or a code is a group of small boxes, and is typed into the first. */
function namesOfCode(field: Element): (string | null)[] {
  const group = field.closest("[role=group], fieldset");
  const boxes = [...(group?.querySelectorAll<HTMLElement>(INPUTS) ?? [])];
  const isBox = (box: HTMLElement): boolean =>
    !box.matches(TICKABLE) && box.offsetWidth <= 3 * box.offsetHeight;
  const isCode = group && boxes[0] === field && boxes.length > 3 && boxes.every(isBox);
  return isCode ? [wordsOf(group.querySelector("legend")), ...carriedNames(group)] : [];
}

export function namesOfField(field: Element): (string | null)[] {
  const own = field.matches(GROUP) ? [field.querySelector("legend")] : labelsOf(field);
  const labels = own.length > 0 ? own : [looseLabelOf(field), field.matches(TICKABLE) ? field : null];
  const words = labels.flatMap((label) => labelNames(collapse(wordsOf(label))));
  return [...namesOfCode(field), ...words, ...carriedNames(field)];
}

/** The one field, or group of radio buttons, that has this label and can be reached. */
export function findField(search: Search, among = allElements()): (Match & { spot: Spot }) | Outcome {
  const fields = among.filter(
    (each) => each.matches(FIELDS) || (each.matches(GROUP) && each.querySelector(RADIO)),
  );
  const matches = fields.flatMap((field) => {
    const rank = closeness(namesOfField(field), collapse(search.text));
    return rank === undefined ? [] : { element: field, owner: field, rank };
  });
  const chosen = choose(matches, search, readPage);
  if ("spot" in chosen || matches.length > 0) return chosen;
  const known = [
    ...new Set(fields.flatMap((field) => namesOfField(field).map(collapse).find(Boolean) ?? [])),
  ].slice(0, 12);
  return {
    ...chosen,
    problem: `is not on the screen${known.length > 0 ? `, which has "${known.join('", "')}"` : ""}`,
  };
}
