import { childrenOf, type Element, EVENT, eventOf, numberOf, textOf } from "./element.js";
import { icon } from "./icons.js";
import { colorOf, px, textStyle } from "./styles.js";
import { type Canvas, type Drawers, h, type View } from "./view.js";

const FITS = ["none", "contain", "cover", "fill"];
const MAX_BADGE_COUNT = 99;

export function container(element: Element, canvas: Canvas): View {
  const axis = (element.layout.flex_direction ?? Number(element.type === "row")) === 1 ? "row" : "column";
  return h(`div.${axis}`, {}, canvas.draw(element.children, axis));
}

/** A text's children are runs of the same paragraph. */
function text(element: Element): View {
  const runs = childrenOf(element, "text").map((run) => {
    const { style, children } = text(run);
    const backgroundColor = colorOf(run.style.bg_color, run.props.dark_bg_color);
    return h("span", { style: { ...style, backgroundColor } }, children);
  });
  const selector = element.props.max_lines ? "p.clamped" : "p";
  return h(selector, { style: textStyle(element) }, textOf(element, "text"), runs);
}

const divider = (): View => h("hr");

/** Text, pictures and the plain containers. */
export const BASICS: Drawers = {
  text,
  column: container,
  row: container,
  pressable: container,
  canvas: container,
  rect: container,
  divider,
  line: divider,
  horizontal_divider: divider,
  circle: () => h("div.circle"),
  spacer: ({ layout }) => h("div", { style: { flexGrow: layout.width || layout.height ? undefined : "1" } }),
  stack: ({ children }, canvas) => h("div.stack", {}, canvas.draw(children, "stack")),

  gesture_area: (element, canvas) => ({
    ...container(element, canvas),
    on: {
      swipe: eventOf(element, "on_swipe", EVENT.text),
      pinch: eventOf(element, "on_pinch_end", EVENT.slider),
    },
  }),

  icon: (element) =>
    icon(textOf(element, "name"), {
      fontSize: px(element.props.size),
      color: colorOf(element.props.color, element.props.dark_color, "black"),
    }),

  image: (element, canvas) =>
    h("img", {
      attributes: { src: canvas.imageUrl(textOf(element, "src")), alt: textOf(element, "alt") },
      style: { objectFit: FITS[numberOf(element, "fit", 1)] },
    }),

  webview: (element) =>
    h("iframe", {
      attributes: {
        title: "Web view",
        src: /^(https?:\/\/|\/).*/.exec(textOf(element, "src"))?.[0],
        srcdoc: textOf(element, "html") || undefined,
        sandbox: element.props.php
          ? undefined
          : `allow-forms${element.props.javascript ? " allow-scripts" : ""}`,
      },
    }),

  badge(element) {
    const count = numberOf(element, "count");
    const shown = textOf(element, "label") || (count > MAX_BADGE_COUNT ? `${MAX_BADGE_COUNT}+` : `${count}`);
    return h(
      "span.badge",
      { attributes: { "data-variant": textOf(element, "variant") || "destructive" } },
      shown,
    );
  },

  progress_bar: (element) =>
    h("progress", {
      attributes: { value: element.props.indeterminate ? undefined : numberOf(element, "value") },
      style: { accentColor: colorOf(element.props.color) },
    }),

  activity_indicator: ({ props }) =>
    h("span.spinner", { attributes: { role: "progressbar" }, style: { color: colorOf(props.color) } }),
};
