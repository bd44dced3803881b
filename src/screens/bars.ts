import { container } from "./basics.js";
import { namesOf } from "./controls.js";
import { BACK, childrenOf, type Element, EVENT, eventOf, numberOf, pressesOf, textOf } from "./element.js";
import { icon, iconButton } from "./icons.js";
import { withMenu } from "./overlays.js";
import { colorOf } from "./styles.js";
import { type Canvas, type Child, type Drawers, h, type View } from "./view.js";

/** The children of a root that are parts of its bars, and not its content. */
const BAR_PARTS = /^(top_bar_(action|title)|bottom_nav_item|bottom_bar|tab_accessory|search_item)$/;

function action(element: Element, canvas: Canvas): View {
  const [label, name] = [textOf(element, "label"), textOf(element, "icon")];
  const names = namesOf(element);
  const parts = { attributes: { "data-ref": names["data-ref"] }, on: pressesOf(element) };
  const spoken = String(names["aria-label"] ?? (label || name));
  const button = name ? iconButton(name, spoken, parts) : h("button.plain", parts, label);
  return element.children.length > 0 ? withMenu(button, element, canvas) : button;
}

/** The results show while the field has text. */
function search(root: Element): Child {
  const [placeholder, change] = [
    textOf(root, "nav_search_placeholder"),
    eventOf(root, "nav_search_on_query", EVENT.text),
  ];
  if (!placeholder && !change) return undefined;
  const results = childrenOf(root, "search_item").map((item) =>
    h(
      "button.item",
      { on: pressesOf(item) },
      textOf(item, "title"),
      h("small", {}, textOf(item, "subtitle")),
    ),
  );
  const input = h("input", {
    attributes: { type: "search", placeholder: placeholder || "Search" },
    sync: numberOf(root, "nav_search_debounce_ms"),
    on: { change },
  });
  return h("div.search", {}, input, h("div.results.column", { isConcealed: true }, results));
}

/** A root with tabs puts `nav_` before the props of its top bar. */
function topBar(element: Element, canvas: Canvas, prefix: string, hasBack: unknown): View | undefined {
  const own = (name: string): string => textOf(element, prefix + name);
  const custom = childrenOf(element, "top_bar_title").flatMap(({ children }) => children);
  const actions = childrenOf(element, "top_bar_action").map((each) => action(each, canvas));
  if (!own("title") && !hasBack && custom.length + actions.length === 0) return undefined;
  const titles = [h("h1", {}, own("title")), own("subtitle") && h("small", {}, own("subtitle"))];
  return h(
    "header.row",
    { style: { backgroundColor: colorOf(own("background_color")), color: colorOf(own("text_color")) } },
    Boolean(hasBack) && iconButton("arrow_back", "Back", { on: { press: BACK } }),
    h("div.column.lines", {}, custom.length > 0 ? canvas.draw(custom, "column") : titles),
    actions,
  );
}

function bottomBar(element: Element): View {
  const { props } = element;
  const items = childrenOf(element, "bottom_nav_item").map((item) =>
    h(
      "button",
      {
        attributes: { ...namesOf(item), "aria-current": item.props.active ? "page" : undefined },
        style: { color: item.props.active ? colorOf(props.active_color) : undefined },
        on: pressesOf(item),
      },
      icon(textOf(item, "icon") || "circle"),
      h("span", {}, textOf(item, "label")),
      textOf(item, "badge") &&
        h("span.badge", { attributes: { "data-variant": "destructive" } }, textOf(item, "badge")),
    ),
  );
  const style = { backgroundColor: colorOf(props.background_color), color: colorOf(props.text_color) };
  return h("nav.row", { style: { ...style, colorScheme: props.dark ? "dark" : undefined } }, items);
}

function root(element: Element, canvas: Canvas): View {
  const { props, children, type } = element;
  const hasTabs = type === "native_root_tabs";
  const prefix = hasTabs ? "nav_" : "";
  const content = children.filter((child) => !BAR_PARTS.test(child.type));
  const below = ["bottom_bar", "tab_accessory"].flatMap((part) => childrenOf(element, part));
  return h(
    "div.column.fills",
    {},
    !props.hide_nav_bar && [topBar(element, canvas, prefix, props[`${prefix}back`]), search(element)],
    h("div.column.fills", {}, canvas.draw(content, "column")),
    canvas.draw(below, "column"),
    hasTabs && !props.hide_tab_bar && bottomBar(element),
  );
}

export const BARS: Drawers = {
  native_root_stack: root,
  native_root_tabs: root,
  top_bar: (element, canvas) => topBar(element, canvas, "", element.props.show_navigation_icon ?? true),
  bottom_nav: bottomBar,
  bottom_bar: container,
  tab_accessory: container,
};
