import { type Element, numberOf, textOf } from "./element.js";
import type { Axis, Css } from "./view.js";

// Sizes in dp count as CSS pixels. The lists below turn NativePHP's numbers into CSS's words.
const JUSTIFY = ["flex-start", "center", "flex-end", "space-between", "space-around", "space-evenly"];
const ALIGN = [undefined, "center", "flex-end", "stretch", "flex-start"];
const OVERFLOW = [undefined, "hidden", "auto"];
const WEIGHTS = [undefined, 100, 300, 400, 500, 600, 700, 800];
const FAMILIES = [undefined, "serif", "monospace"];
const TEXT_ALIGN = [undefined, "center", "end"];
const CASES = [undefined, "uppercase", "lowercase", "capitalize"];

const pick = <Word>(words: readonly Word[], index: unknown): Word | undefined => words[Number(index)];
const positive = (value: unknown): number | undefined =>
  typeof value === "number" && value > 0 ? value : undefined;

export function px(value: unknown): string | undefined {
  return typeof value === "number" && value !== 0 ? `${value}px` : undefined;
}

/** NativePHP puts the alpha of an eight-digit colour first, and CSS puts it last. */
function cssColor(color: unknown): string | undefined {
  if (typeof color !== "string" || !/^(#[\da-f]{3,8}|[a-z]+)$/i.test(color)) return undefined;
  return /^#.{8}$/.test(color) ? `#${color.slice(3)}${color.slice(1, 3)}` : color;
}

export function colorOf(light: unknown, dark?: unknown, otherwise = "transparent"): string | undefined {
  const [day, night] = [cssColor(light), cssColor(dark)];
  return night ? `light-dark(${day ?? otherwise}, ${night})` : day;
}

function sides(value: unknown): string | undefined {
  return Array.isArray(value) ? value.map((side) => px(side) ?? 0).join(" ") : px(value);
}

function length(value: unknown): string | undefined {
  if (value === "fill") return "100%";
  return typeof value === "string" && /^[\d.]+%$/.test(value) ? value : px(positive(value));
}

function sizeOf({ layout }: Element, parent: Axis): Css {
  const isInFlow = layout.position_type !== 1 && parent !== "stack";
  const [along, across] = parent === "row" ? ["width", "height"] : ["height", "width"];
  const grow = isInFlow && (positive(layout.flex_grow) ?? (layout[along] === "fill" && 1));
  const css: Css = { width: length(layout.width), height: length(layout.height) };
  // A percentage would ignore the margins, and needs a parent of known size.
  if (isInFlow && layout[across] === "fill") Object.assign(css, { [across]: "auto", alignSelf: "stretch" });
  if (grow) return { ...css, [along]: undefined, flex: parent === "scroll" ? "1 0 auto" : `${grow} 1 0%` };
  const flexShrink = css[along] ? Number(layout.flex_shrink ?? 0) : undefined;
  return { ...css, flexShrink, flexBasis: length(layout.flex_basis) };
}

/** A right or bottom that is not 0 anchors the element there. */
function positionOf({ layout }: Element): Css {
  if (layout.position_type !== 1) return {};
  const [top, right, bottom, left] = Array.isArray(layout.position) ? layout.position.map(px) : [];
  return {
    position: "absolute",
    top: top ?? (bottom ? undefined : 0),
    left: left ?? (right ? undefined : 0),
    right,
    bottom,
  };
}

function gradientOf(element: Element): string | undefined {
  const stops = textOf(element, "gradient_stops")
    .split(",")
    .flatMap((stop) => cssColor(stop.trim()) ?? []);
  const angle = Math.atan2(numberOf(element, "gradient_dx"), -numberOf(element, "gradient_dy", 1));
  return stops.length > 1 ? `linear-gradient(${angle}rad, ${stops.join(", ")})` : undefined;
}

/** The size, place and paint that any element may have. */
export function boxStyle(element: Element, parent: Axis): Css {
  const { layout, style, props } = element;
  const elevation = positive(style.elevation);
  return {
    alignSelf: pick(ALIGN, layout.align_self),
    ...sizeOf(element, parent),
    ...positionOf(element),
    minWidth: length(layout.min_width),
    maxWidth: length(layout.max_width),
    minHeight: length(layout.min_height),
    maxHeight: length(layout.max_height),
    aspectRatio: positive(layout.aspect_ratio)?.toString(),
    padding: sides(layout.padding),
    margin: sides(layout.margin),
    gap: px(layout.gap),
    flexWrap: layout.flex_wrap ? "wrap" : undefined,
    justifyContent: pick(JUSTIFY, layout.justify_content),
    alignItems: pick(ALIGN, layout.align_items),
    overflow:
      pick(OVERFLOW, layout.overflow) ??
      (style.border_radius && element.children.length > 0 ? "clip" : undefined),
    backgroundColor: colorOf(style.bg_color, props.dark_bg_color),
    backgroundImage: gradientOf(element),
    borderRadius: sides(style.border_radius),
    borderWidth: px(style.border_width),
    borderColor: colorOf(style.border_color, props.dark_border_color),
    opacity: typeof style.opacity === "number" ? String(style.opacity) : undefined,
    boxShadow: elevation && `0 ${elevation / 2}px ${elevation * 1.5}px #0003`,
  };
}

export function textStyle({ props }: Element): Css {
  const lines = [props.underline && "underline", props.line_through && "line-through"];
  return {
    color: colorOf(props.color, props.dark_color, "black"),
    fontSize: px(props.font_size),
    fontWeight: pick(WEIGHTS, props.font_weight)?.toString(),
    fontStyle: props.font_style === 1 ? "italic" : undefined,
    fontFamily: pick(FAMILIES, props.font_family),
    textAlign: pick(TEXT_ALIGN, props.text_align),
    textTransform: pick(CASES, props.text_transform),
    textDecoration: lines.filter(Boolean).join(" ") || undefined,
    letterSpacing: props.letter_spacing ? `${Number(props.letter_spacing)}em` : undefined,
    lineHeight: px(props.line_height_px) ?? positive(props.line_height)?.toString(),
    WebkitLineClamp: positive(props.max_lines)?.toString(),
  };
}

/** Turns the parameters of `NativeUI.Theme.Set` into CSS variables, such as `--on-primary`. */
export function themeStyle(theme: unknown): Css {
  const { light, dark, ...sizes } = Object(theme);
  const colors = Object.keys(Object(light)).map((name) => [name, colorOf(light[name], Object(dark)[name])]);
  const lengths = Object.entries(sizes).map(([name, size]) => [name, px(size)]);
  return Object.fromEntries([...colors, ...lengths].map(([name, value]) => [`--${name}`, value]));
}
