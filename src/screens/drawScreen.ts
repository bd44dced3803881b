import { BARS } from "./bars.js";
import { BASICS } from "./basics.js";
import { CONTROLS, namesOf } from "./controls.js";
import { BACK, type Element, pressesOf, type ScreenEvent } from "./element.js";
import { LISTS } from "./lists.js";
import { OVERLAYS, withMenu } from "./overlays.js";
import { boxStyle } from "./styles.js";
import { type Axis, type Canvas, type Drawers, h, type View } from "./view.js";

const DRAWERS = new Map(Object.entries({ ...BASICS, ...CONTROLS, ...OVERLAYS, ...LISTS, ...BARS }));

/** A plugin may bring elements of its own. Their type and text are drawn in a box, around their children. */
const unknown: Drawers[string] = ({ type, props, children }, canvas) => {
  const texts = ["title", "label", "text"].flatMap((name) =>
    typeof props[name] === "string" ? props[name] : [],
  );
  const lines = texts.map((text) => h("p", {}, text));
  return h(
    "div.column.unknown",
    { attributes: { "data-type": type } },
    lines,
    canvas.draw(children, "column"),
  );
};

function merged<Fields extends object>(base: Fields, over: Fields): Fields {
  return { ...base, ...Object.fromEntries(Object.entries(over).filter(([, value]) => value !== undefined)) };
}

function drawElement(element: Element, parent: Axis, canvas: Canvas): View | undefined {
  if (element.layout.display === 1) return undefined;
  const { type, props } = element;
  const children = element.children.filter((child) => !props.has_menu || child.type !== "top_bar_action");
  const view = (DRAWERS.get(type) ?? unknown)({ ...element, children }, canvas);
  if (!view) return undefined;
  view.style = merged(view.style, boxStyle(element, parent));
  if (!Object.hasOwn(CONTROLS, type)) {
    view.on = merged(view.on, pressesOf(element));
    const isButton = view.on.press || view.on.longPress || props.has_menu;
    const names = namesOf(element);
    const role = isButton ? "button" : names["aria-label"] && view.tag !== "img" ? "group" : undefined;
    view.attributes = merged({ ...names, role, tabindex: isButton ? 0 : undefined }, view.attributes);
  }
  return props.has_menu ? withMenu(view, element, canvas) : view;
}

export interface Drawing {
  view: View;
  /** What the phone's Back button sends. It is undefined while a modal that cannot be dismissed is open. */
  back: ScreenEvent | undefined;
}

/** Draws a native screen's element tree as HTML. */
export function drawScreen(tree: Element, imageUrl = (source: string): string => source): Drawing {
  let ids = 0;
  const canvas: Canvas = {
    overlays: [],
    imageUrl,
    newId: () => `view-${++ids}`,
    draw: (elements, axis) => elements.flatMap((element) => drawElement(element, axis, canvas) ?? []),
  };
  const content = h("div.column.fills", {}, canvas.draw([tree], "column"));
  const layers = [{ view: content, isOpaque: true, dismiss: BACK }, ...canvas.overlays];
  const lowestSeen = layers.findLastIndex(({ isOpaque }) => isOpaque);
  const views = layers.map(({ view }, index) =>
    h(
      index < lowestSeen ? "div.layer.column.covered" : "div.layer.column",
      { isConcealed: index < lowestSeen },
      view,
    ),
  );
  return { view: h("main", {}, views), back: layers.at(-1)?.dismiss };
}
