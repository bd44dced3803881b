import type { ScreenEvent } from "./element.js";
import type { View } from "./view.js";

const joined = (view: View | string): string =>
  typeof view === "string" ? view : view.children.map(joined).join("");

/** The text of a view, without that of the views in it. */
export function ownText(view: View): string[] {
  const { tag, attributes, value, children } = view;
  if (tag === "p") return [joined(view)];
  if (tag === "select") return [String(value) || joined(children[0] ?? "")];
  if (typeof value !== "string" || attributes.type === "range")
    return children.filter((child) => typeof child === "string");
  if (value === "") return [String(attributes.placeholder ?? "")];
  return attributes.type === "password" ? [] : [value];
}

/** The views inside this one that have text of their own, and that a person can see. */
export function partsOf({ tag, children }: View): View[] {
  if (tag === "p" || tag === "select") return [];
  return children.filter((child): child is View => typeof child !== "string" && !child.isConcealed);
}

/** The lines of text that a drawn screen shows, with those that are scrolled out of view. */
export function shownText(view: View): string[] {
  return [...ownText(view), ...partsOf(view).flatMap(shownText)].filter(Boolean);
}

export interface Pressable {
  label: string;
  press: ScreenEvent;
}

/** Each text and spoken label on which a tap sends a press. A tap goes to the innermost view that takes one. */
export function pressables(view: View, around?: ScreenEvent): Pressable[] {
  const press = view.attributes.disabled ? undefined : (view.on.press ?? around);
  const labels = [...ownText(view), view.attributes["aria-label"]];
  const own = labels.flatMap((label) => (press && label ? { label: String(label), press } : []));
  return [...own, ...partsOf(view).flatMap((part) => pressables(part, press))];
}
