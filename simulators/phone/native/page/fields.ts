import type { ScreenEvent } from "../../../../src/screens/element.js";
import type { View } from "../../../../src/screens/view.js";

export type Send = (event: ScreenEvent) => void;

type Value = string | boolean;

interface FieldState {
  /** What PHP last said that the field holds. */
  published?: Value;
  /** The values that were sent, and that PHP may still repeat. */
  echoes: Value[];
  /** Sends the change that the field is holding back. */
  flush?(): void;
}

const TEXT_EVENT = 2;
const states = new WeakMap<Element, FieldState>();
const holdingBack = new Set<FieldState>();

function stateOf(field: Element): FieldState {
  const state = states.get(field) ?? { echoes: [] };
  states.set(field, state);
  return state;
}

function propertyOf(field: Element): "open" | "checked" | "value" {
  if (field.matches("details")) return "open";
  return field.matches("[type=checkbox], [type=radio]") ? "checked" : "value";
}

const contentOf = (field: Element): Value => Reflect.get(field, propertyOf(field));

/** Shows PHP's value if it has changed. The echo of an earlier keystroke must not undo the later ones. */
export function showPublished(field: Element, value: Value): void {
  const state = stateOf(field);
  if (value === state.published) return;
  state.published = value;
  const echo = state.echoes.indexOf(value);
  state.echoes.splice(0, echo < 0 ? Infinity : echo + 1);
  if (echo < 0) Reflect.set(field, propertyOf(field), value);
}

/** Sends the changes that fields are holding back, as leaving a field does. */
export function flushFields(): void {
  for (const state of holdingBack) state.flush?.();
}

function withContent(event: ScreenEvent, field: Element): ScreenEvent {
  const content = contentOf(field);
  if (event.type === TEXT_EVENT) return { ...event, text: String(content) };
  return { value: field.matches("[type=range]") ? Number(content) : content, ...event };
}

export function fieldListeners({ tag, on: { change, submit }, sync, attributes }: View, send: Send): object {
  function edited({ currentTarget }: Event): void {
    const field = currentTarget as Element;
    const state = stateOf(field);
    // An accordion also reports the changes that PHP has made.
    if (!change || (tag === "details" && contentOf(field) === (state.echoes.at(-1) ?? state.published)))
      return;
    const flush = (): void => {
      if (state.flush !== flush || !holdingBack.delete(state)) return;
      if (attributes.type !== "radio") state.echoes.push(contentOf(field));
      send(withContent(change, field));
    };
    state.flush = flush;
    holdingBack.add(state);
    if (!sync) flush();
    else if (sync !== "blur") setTimeout(flush, sync);
  }
  function submitted({ key, isComposing, currentTarget }: KeyboardEvent): void {
    if (key !== "Enter" || isComposing || tag !== "input") return;
    flushFields();
    if (submit) send({ ...submit, text: String(contentOf(currentTarget as Element)) });
  }
  if (tag === "details") return { onToggle: edited };
  return change || submit
    ? { onInput: edited, onChange: flushFields, onBlur: flushFields, onKeyDown: submitted }
    : {};
}
