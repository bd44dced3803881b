import type { Outcome } from "../core/pageProtocol.js";
import { TICKABLE } from "./findField.cjs";
import { reach, tapAt } from "./reach.cjs";
import { assign } from "./setField.cjs";
import { readPage, textOf } from "./shownText.cjs";
import { isShown } from "./sight.cjs";

// The steps that find their element by a CSS selector. Each takes the first match that is shown.

const FIELD = "input, textarea, select";

function withElement(selector: string, use: (element: HTMLInputElement) => Outcome): Outcome {
  let matches: Element[];
  try {
    matches = [...document.querySelectorAll(selector)];
  } catch {
    return { mistake: "is not a CSS selector" };
  }
  const element = matches.find(isShown) ?? matches[0];
  return element ? use(element as HTMLInputElement) : { problem: "is not in the page" };
}

export function read(selector: string): Outcome {
  return withElement(selector, (element) => {
    if (!isShown(element)) return { problem: "is hidden" };
    return { text: element.matches(FIELD) ? element.value : textOf(readPage(), element) };
  });
}

export function click(selector: string, canTouch: boolean): Outcome {
  return withElement(selector, (element) => tapAt(reach(element), canTouch));
}

export function fill(selector: string, value: string): Outcome {
  return withElement(selector, (field) => {
    if (field.matches(TICKABLE))
      return { mistake: "holds no text. Tick it with phone.field(label).set(true)" };
    if (field.type === "file")
      return { mistake: "holds no text. Attach a file with phone.field(label).set(path)" };
    const spot = reach(field);
    if (typeof spot === "string") return { problem: spot };
    if (!field.matches(FIELD)) return { mistake: "is not a form field" };
    if (field.readOnly) return { problem: "is read-only" };
    field.focus();
    const outcome = assign(field, value);
    field.blur();
    return outcome;
  });
}
