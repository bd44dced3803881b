import type { Element, ScreenEvent } from "./element.js";

/** What a person can do to a view, and the event that each sends. The page adds the value, if there is one. */
export interface Gestures {
  press?: ScreenEvent;
  longPress?: ScreenEvent;
  /** A field's new content, or whether an accordion is open. */
  change?: ScreenEvent;
  submit?: ScreenEvent;
  swipe?: ScreenEvent;
  pinch?: ScreenEvent;
  /** The view has been scrolled into sight. */
  reach?: ScreenEvent;
}

export type Css = Record<string, string | number | undefined>;

/** An HTML element as plain data. A virtual phone draws it, and the lab reads it for a real one. */
export interface View {
  tag: string;
  attributes: Record<string, string | number | boolean | undefined>;
  style: Css;
  on: Gestures;
  children: (View | string)[];
  /** What PHP says that a field holds. It replaces what a person has entered only when it changes. */
  value?: string | boolean;
  /** When a field sends its changes: after so many milliseconds, or when it is left. */
  sync?: number | "blur";
  /** Out of sight until a person opens it, or beneath a modal. */
  isConcealed?: boolean;
}

export type Child = View | string | false | undefined | readonly Child[];

function flattened(child: Child): (View | string)[] {
  if (!child) return [];
  return typeof child === "string" || "tag" in child ? [child] : child.flatMap(flattened);
}

/** Makes a view from a selector such as `div.row`. Children that are empty are left out. */
export function h(selector: string, parts: Partial<View> = {}, ...children: Child[]): View {
  const [tag = "div", ...classes] = selector.split(".");
  const attributes = { class: classes.join(" ") || undefined, ...parts.attributes };
  return { tag, style: {}, on: {}, ...parts, attributes, children: flattened(children) };
}

/** How a parent lays out its children. */
export type Axis = "column" | "row" | "scroll" | "stack";

/** The screen that is being drawn. */
export interface Canvas {
  draw(elements: readonly Element[], axis: Axis): View[];
  /** Returns the URL of an image's `src`, which may be a file on the phone. */
  imageUrl(source: string): string;
  /** Returns an id that no other view has. */
  newId(): string;
  /** What lies over the whole screen, wherever it is in the tree. */
  overlays: Overlay[];
}

export interface Overlay {
  view: View;
  /** A modal hides everything beneath it. */
  isOpaque: boolean;
  /** What Back sends while this is on top. */
  dismiss?: ScreenEvent;
}

export type Drawers = Record<string, (element: Element, canvas: Canvas) => View | undefined>;
