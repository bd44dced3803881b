import type { AttachedFile, FieldValue, Outcome, Search } from "../core/pageProtocol.js";
import { fire } from "./dom.cjs";
import { findField, GROUP, RADIO, TICKABLE } from "./findField.cjs";
import { collapse } from "./naming.cjs";
import { imitateTap, type Spot } from "./reach.cjs";
import { isNativeScreen } from "./shownText.cjs";

/** Fields that a phone fills from a picker, with an example of the value that each takes. */
const PICKED: Record<string, string> = {
  date: "2030-12-31",
  time: "23:59",
  "datetime-local": "2030-12-31T23:59",
  month: "2030-12",
  week: "2030-W52",
  color: "#ff8800",
  range: "a number on its scale",
};
/** A longer text is pasted. */
const MAX_TYPED = 200;

function announce(field: Element): void {
  for (const type of ["input", "change"]) fire(field, "Event", type, { cancelable: false });
}

/** React notices a new value only if the prototype's setter sets it. */
export function assign(field: HTMLInputElement, value: string): Outcome {
  const set = (text: string): void => void Reflect.set(Object.getPrototypeOf(field), "value", text, field);
  const before = field.value;
  set(value);
  const example = field.type === "number" ? "a number" : PICKED[field.type];
  const isTaken =
    field.type === "range"
      ? Number(field.value) === Number(value)
      : field.value.toLowerCase() === value.toLowerCase();
  if (!isTaken && (example || field.localName === "select")) {
    set(before);
    return example
      ? { mistake: `does not take "${value}": give it ${example}` }
      : { problem: `has no option with the value "${value}"` };
  }
  // A native screen's picker offers nothing beyond its limits. A page's may, and the form then refuses it.
  const { rangeUnderflow, rangeOverflow } = field.validity ?? {};
  if ((rangeUnderflow || rangeOverflow) && isNativeScreen()) {
    set(before);
    return { mistake: `does not take "${value}": its limit is ${rangeOverflow ? field.max : field.min}` };
  }
  announce(field);
  return {};
}

function press(document: Document, key: string, act: (focused: HTMLElement) => void): void {
  const focused = (): HTMLElement => {
    let element = document.activeElement ?? document.body;
    while (element.shadowRoot?.activeElement) element = element.shadowRoot.activeElement;
    return element as HTMLElement;
  };
  const init = { key, keyCode: { Enter: 13, Backspace: 8 }[key] ?? key.toUpperCase().charCodeAt(0) };
  const isWanted =
    fire(focused(), "KeyboardEvent", "keydown", init) && fire(focused(), "KeyboardEvent", "keypress", init);
  if (isWanted) act(focused());
  fire(focused(), "KeyboardEvent", "keyup", init);
}

/** Replaces the field's text, key by key. In a one-line field, a line break at the end presses Enter. */
function type(field: HTMLInputElement, value: string): Outcome {
  const { ownerDocument: document, maxLength } = field;
  const text = field.localName === "input" ? value.replace(/\n$/, "") : value;
  if (field.type === "number" && Number.isNaN(Number(text)))
    return { mistake: `does not take "${text}": give it a number` };
  // A code may be spread over fields of one character each, which pass the focus on.
  if (maxLength > 1 && text.length > maxLength) return { mistake: `takes at most ${maxLength} characters` };
  field.focus();
  if (typeof document.execCommand !== "function") return assign(field, text);
  // A field may insist on its start, such as "https://", so what is right already is not typed again.
  const { value: start, selectionStart } = field;
  const kept =
    typeof selectionStart === "number" && text !== start && text.startsWith(start) ? start.length : 0;
  if (kept > 0) field.setSelectionRange(kept, kept);
  else document.execCommand("selectAll");
  if (text === "") press(document, "Backspace", () => document.execCommand("delete"));
  if (text.length > MAX_TYPED) document.execCommand("insertText", false, text.slice(kept));
  else
    for (const key of text.slice(kept))
      press(document, key === "\n" ? "Enter" : key, () => document.execCommand("insertText", false, key));
  if (text === value) return {};
  press(document, "Enter", () => {
    const button = [...(field.form?.elements ?? [])].find(
      (each) => (each as HTMLButtonElement).type === "submit",
    );
    fire(field, "Event", "change", { cancelable: false });
    if (button) (button as HTMLElement).click();
    else field.form?.requestSubmit();
  });
  return {};
}

function select(field: HTMLSelectElement, wanted: readonly string[]): Outcome {
  if (wanted.length !== 1 && !field.multiple) return { mistake: "takes one option" };
  const options = [...field.options].filter(({ hidden }) => !hidden);
  const chosen = wanted.map(
    (text) =>
      options.find((option) => collapse(option.textContent) === collapse(text)) ??
      options.find(({ value }) => value === text),
  );
  const missing = wanted.find((_, index) => !chosen[index] || chosen[index].matches(":disabled"));
  const offered = options
    .filter((option) => !option.matches(":disabled"))
    .slice(0, 12)
    .map(({ textContent }) => `"${collapse(textContent)}"`);
  if (missing !== undefined)
    return { problem: `does not offer "${missing}", only ${offered.join(", ") || "nothing"}` };
  field.focus();
  for (const option of field.options)
    if (field.multiple || chosen.includes(option)) option.selected = chosen.includes(option);
  announce(field);
  return {};
}

function tick(field: HTMLInputElement, spot: Spot, value: FieldValue): Outcome {
  if (typeof value !== "boolean") return { mistake: "is ticked or not, so set it to true or false" };
  const isTicked = (): boolean => field.checked ?? field.getAttribute("aria-checked") === "true";
  if (isTicked() === value) return {};
  if (!value && field.matches(RADIO))
    return { mistake: "is a radio button, which is cleared by choosing another" };
  // A label may hold a link, which a finger would avoid.
  imitateTap(spot.hit.closest("a[href]") ? { ...spot, hit: field } : spot);
  return field.localName !== "input" || isTicked() === value
    ? {}
    : { mistake: "did not change when it was tapped" };
}

function attach(field: HTMLInputElement, files: AttachedFile[]): Outcome {
  if (files.length > 1 && !field.multiple) return { mistake: "takes one file" };
  const accepted = field.accept.toLowerCase().split(",").map(collapse).filter(Boolean);
  const fits = ({ name, type }: AttachedFile, rule: string): boolean =>
    rule.startsWith(".")
      ? name.toLowerCase().endsWith(rule)
      : rule === "*/*" || type.startsWith(rule.replace("*", ""));
  const refused = accepted.length > 0 && files.find((file) => !accepted.some((rule) => fits(file, rule)));
  if (refused) return { mistake: `accepts only ${field.accept}, and so not ${refused.name}` };
  const transfer = new DataTransfer();
  for (const { name, type, base64 } of files)
    transfer.items.add(
      new File([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))], name, { type }),
    );
  field.files = transfer.files;
  announce(field);
  return {};
}

export function setField(search: Search, value: FieldValue, files: AttachedFile[] | null): Outcome {
  const found = findField(search);
  if (!("spot" in found)) return found;
  const field = found.owner as HTMLInputElement;
  if (field.matches(GROUP)) {
    const option = findField({ text: String(value), isFinal: search.isFinal }, [
      ...field.querySelectorAll(RADIO),
    ]);
    if ("spot" in option) return tick(option.owner as HTMLInputElement, option.spot, true);
    return { problem: `has no choice "${value}" within reach: that ${option.problem ?? option.mistake}` };
  }
  if (field.matches(TICKABLE)) return tick(field, found.spot, value);
  if (typeof value === "boolean") return { mistake: "is not a checkbox, a switch or a radio button" };
  if (field.type === "file") return files ? attach(field, files) : { needsFiles: true };
  if (field.localName === "select")
    return select(found.owner as HTMLSelectElement, [value].flat().map(String));
  if (typeof value === "object") return { mistake: "takes one value" };
  if (field.readOnly) return { problem: "is read-only" };
  if (field.type in PICKED) return assign(field, String(value));
  imitateTap(found.spot);
  return type(field, String(value));
}
