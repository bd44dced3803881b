import { z } from "zod";
import { jsonOrUndefined } from "../jsonOrUndefined.js";

// PHP encodes an empty array as a list.
const fields = z.record(z.string(), z.unknown()).catch({});
const number = z.number().catch(0);

/** A node of the tree that a NativePHP 4 screen publishes. A callback id of 0 means none. */
export const elementSchema = z.object({
  id: number,
  type: z.string().catch(""),
  ref: z.string().catch(""),
  on_press: number,
  on_long_press: number,
  layout: fields,
  style: fields,
  props: fields,
  get children() {
    return z.array(elementSchema).catch([]);
  },
});

export type Element = z.output<typeof elementSchema>;

/** The numbers by which a screen's loop tells its events apart. */
export const EVENT = {
  press: 0,
  longPress: 1,
  text: 2,
  toggle: 3,
  submit: 4,
  back: 8,
  slider: 9,
  checkbox: 10,
  radio: 11,
  select: 12,
  tab: 13,
  dismissSheet: 14,
  native: 20,
} as const;

export const screenEventSchema = z.object({
  type: z.int(),
  callback_id: z.number(),
  node_id: z.number(),
  text: z.string().optional(),
  value: z.union([z.string(), z.number(), z.boolean()]).optional(),
});

export type ScreenEvent = z.output<typeof screenEventSchema>;

export const BACK: ScreenEvent = { type: EVENT.back, callback_id: 0, node_id: 0 };

export function textOf({ props }: Element, name: string): string {
  const value = props[name];
  return typeof value === "string" || typeof value === "number" ? String(value) : "";
}

export function numberOf({ props }: Element, name: string, otherwise = 0): number {
  const value = props[name];
  return typeof value === "number" ? value : otherwise;
}

/** Some lists travel as they are, and others as JSON text. */
export function listOf({ props }: Element, name: string): unknown[] {
  const value = props[name];
  const list = typeof value === "string" ? jsonOrUndefined(value) : value;
  return list instanceof Object ? Object.values(list) : [];
}

export function childrenOf({ children }: Element, type: string): Element[] {
  return children.filter((child) => child.type === type);
}

/** Returns the event for the callback in a prop, or undefined if the element has none. */
export function eventOf(element: Element, prop: string, type: number): ScreenEvent | undefined {
  const callback = numberOf(element, prop);
  return callback ? { type, callback_id: callback, node_id: element.id } : undefined;
}

export function pressesOf(element: Element): { press?: ScreenEvent; longPress?: ScreenEvent } {
  const { id, on_press, on_long_press, props } = element;
  const event = (type: number, callback: number): ScreenEvent | undefined =>
    callback && !props.disabled ? { type, callback_id: callback, node_id: id } : undefined;
  return {
    press: event(EVENT.press, numberOf(element, "on_press") || on_press),
    longPress: event(EVENT.longPress, on_long_press),
  };
}
