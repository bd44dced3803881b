import type { Outcome, Search } from "../core/pageProtocol.js";
import { allElements, holds, lineOf, parentOf, styleOf } from "./dom.cjs";
import { closeness, collapse, WORDS } from "./naming.cjs";
import { tapAt } from "./reach.cjs";
import { carriedNames, choose, type Match } from "./search.cjs";
import { type Reading, readPage, textOf } from "./shownText.cjs";
import { isShown } from "./sight.cjs";

const ROLES = ["button", "link", "tab", "menuitem", "option", "checkbox", "radio", "switch"];
const CONTROLS = `a[href], button, input, select, textarea, summary, label, ${ROLES.map((role) => `[role=${role}]`)}`;
/** How HTML, Livewire and Alpine attach a handler in the markup. One for taps elsewhere does not count. */
const HANDLER =
  /^(on|wire:|x-on:|@)(click|pointerdown|pointerup|touchstart|touchend)(?!.*\.(outside|away|window|document))/;
/** Plain text ranks below any control that matches whole, and above one that only holds the words. */
const [PLAIN, PARTLY] = [2, 4];

function isControl(element: Element): boolean {
  if (element.matches(CONTROLS) || element.getAttributeNames().some((name) => HANDLER.test(name)))
    return true;
  const parent = parentOf(element);
  return styleOf(element).cursor === "pointer" && (!parent || styleOf(parent).cursor !== "pointer");
}

function matchOf(element: Element, wanted: string, reading: Reading): Match | undefined {
  const shown = textOf(reading, element);
  // An icon's words are often there for screen readers alone.
  const unseen =
    shown.trim() === "" && element.matches(CONTROLS) && !element.matches("select, textarea")
      ? element.textContent
      : "";
  const close = closeness([shown, unseen, ...carriedNames(element)], wanted);
  if (close === undefined) return undefined;
  const control = lineOf(element).find(isControl);
  if (!control) return close === WORDS ? undefined : { element, owner: element, rank: PLAIN + close };
  const owner = (control as HTMLLabelElement).control ?? control;
  return { element, owner, rank: close === WORDS ? PARTLY : close };
}

/** Says why a control with this text was passed over. */
function whyUnseen(wanted: string): Outcome | undefined {
  const isWanted = (element: Element): boolean =>
    element.matches(CONTROLS) &&
    (closeness([element.textContent, ...carriedNames(element)], wanted) ?? WORDS) < WORDS;
  return allElements().some(isWanted) ? { problem: "is hidden", isMissing: true } : undefined;
}

export function tap(search: Search, canTouch: boolean): Outcome {
  const [wanted, reading] = [collapse(search.text), readPage(true)];
  const found = [...reading.spans.keys()]
    .flatMap((element) => matchOf(element, wanted, reading) ?? [])
    .filter(({ element }) => isShown(element));
  const innermost = found.filter(
    (match) =>
      !found.some(
        (other) => other !== match && other.rank <= match.rank && holds(match.element, other.element),
      ),
  );
  const chosen = choose(innermost, search, () => reading);
  if ("spot" in chosen) return tapAt(chosen.spot, canTouch);
  return (chosen.isMissing && found.length === 0 && whyUnseen(wanted)) || chosen;
}
