import { z } from "zod";
import { type Element, EVENT, eventOf, listOf, numberOf, pressesOf, textOf } from "./element.js";
import { icon, iconButton } from "./icons.js";
import { withMenu } from "./overlays.js";
import { colorOf, px } from "./styles.js";
import { type Canvas, type Child, type Drawers, h, type View } from "./view.js";

const actionSchema = z.object({ cb: z.number(), label: z.string(), icon: z.string(), tint: z.string() });
const badgeSchema = z.object({ icon: z.string(), color: z.unknown().optional() });

/** A mouse cannot pull a list down, so a list that can be refreshed has a button. */
function scroller(element: Element, canvas: Canvas): View {
  const { horizontal, separator, scroll_anchor } = element.props;
  const [press, reach] = ["on_refresh", "on_end_reached"].map((prop) => eventOf(element, prop, EVENT.press));
  return h(
    `div.scroller.${horizontal ? "row" : "column"}${separator ? ".separated" : ""}`,
    { attributes: { "data-anchor": scroll_anchor === "bottom" ? "bottom" : undefined } },
    press && iconButton("refresh", "Refresh", { attributes: { class: "plain refresh" }, on: { press } }),
    canvas.draw(element.children, horizontal ? "row" : "scroll"),
    reach && h("div.sentinel", { on: { reach } }),
  );
}

/** PHP sends only a window of the rows. Reaching either end of it asks for the rows around that end. */
function virtualList(element: Element, canvas: Canvas): View {
  const [from, to] = [numberOf(element, "window_from"), numberOf(element, "window_to")];
  const [last, overscan] = [numberOf(element, "count") - 1, numberOf(element, "overscan", 30)];
  const change = eventOf(element, "on_window_change", EVENT.text);
  const edge = (row: number): View => {
    const text = `${Math.max(row - overscan, 0)},${Math.min(row + overscan, last)}`;
    return h("div.sentinel", { on: { reach: change && { ...change, text } } });
  };
  const rows = canvas
    .draw(element.children, "scroll")
    .map((row, index) => ({ ...row, attributes: { ...row.attributes, key: from + index } }));
  return h("div.scroller.column", {}, from > 0 && edge(from), rows, to < last && edge(to));
}

function accessory(item: Element, side: "leading" | "trailing", canvas: Canvas): Child {
  const value = textOf(item, `${side}_value`) || textOf(item, `${side}_icon`);
  const type = textOf(item, `${side}_type`);
  const disabled = Boolean(item.props.disabled);
  const name = textOf(item, `${side}_a11y_label`);
  switch (type) {
    case "text":
      return h("small", { style: { color: colorOf(item.props.trailing_text_color) } }, value);
    case "monogram": {
      const style = { backgroundColor: colorOf(item.props.leading_monogram_color) };
      return h("span.avatar", { style }, value.slice(0, 2).toUpperCase());
    }
    case "avatar":
    case "image":
      return h(`img.${type}`, { attributes: { src: canvas.imageUrl(value), alt: "" } });
    case "checkbox":
    case "radio":
    case "switch": {
      const role = type === "switch" ? type : undefined;
      return h("input", {
        attributes: { type: "checkbox", role, disabled, "aria-label": name || textOf(item, "headline") },
        value: Boolean(item.props[`${side}_checked`]),
        on: { change: eventOf(item, `on_${side}_change`, role ? EVENT.toggle : EVENT.checkbox) },
      });
    }
    case "icon_button": {
      const on = { press: eventOf(item, "on_trailing_press", EVENT.press) };
      const button = iconButton(value, name || value.replace(/[_-]/g, " "), { attributes: { disabled }, on });
      return item.props.has_trailing_menu ? withMenu(button, item, canvas) : button;
    }
    default:
      return icon(value, {
        color: colorOf(item.props[`${side}_icon_bg_color`] ?? item.props[`${side}_icon_color`]),
      });
  }
}

/** The buttons that a swipe on a row uncovers. */
function swipeActions(item: Element): View[] {
  const actions = ["leading_actions_json", "trailing_actions_json"]
    .flatMap((prop) => listOf(item, prop))
    .flatMap((action) => actionSchema.safeParse(action).data ?? []);
  const cb = numberOf(item, "on_swipe_delete");
  if (cb) actions.push({ cb, label: "Delete", icon: "delete", tint: "" });
  return actions.map(({ cb, label, icon, tint }) =>
    iconButton(icon || "more_horiz", label || icon, {
      style: { color: colorOf(tint) },
      on: { press: { type: EVENT.press, callback_id: cb, node_id: item.id } },
    }),
  );
}

function listItem(item: Element, canvas: Canvas): View {
  const line = (tag: string, prop: string): Child =>
    textOf(item, prop) &&
    h(tag, { style: { color: colorOf(item.props[`${prop}_color`]) } }, textOf(item, prop));
  const badges = listOf(item, "trailing_badges_json")
    .flatMap((badge) => badgeSchema.safeParse(badge).data ?? [])
    .map((badge) => icon(badge.icon, { color: colorOf(badge.color) }));
  const actions = swipeActions(item);
  return h(
    "div.list-item.row",
    { style: { backgroundColor: colorOf(item.props.container_color) }, on: pressesOf(item) },
    accessory(item, "leading", canvas),
    h("div.column.lines", {}, line("small", "overline"), line("p", "headline"), line("small", "supporting")),
    badges.length > 0 ? badges : accessory(item, "trailing", canvas),
    actions.length > 0 && h("div.row.swiped", { isConcealed: true }, actions),
  );
}

/** The containers that scroll, and their rows. */
export const LISTS: Drawers = {
  scroll_view: scroller,
  refreshable: scroller,
  list: scroller,
  virtual_list: virtualList,
  list_item: listItem,

  list_section(element, canvas) {
    const note = (prop: string): Child => textOf(element, prop) && h("p.heading", {}, textOf(element, prop));
    return h("div.column", {}, note("header"), canvas.draw(element.children, "column"), note("footer"));
  },

  carousel(element, canvas) {
    const width = px(numberOf(element, "item_width") || 200);
    const items = canvas
      .draw(element.children, "row")
      .map((item) => ({ ...item, style: { ...item.style, width } }));
    return h("div.scroller.row", { style: { gap: px(numberOf(element, "item_spacing") || 8) } }, items);
  },

  lazy_grid(element, canvas) {
    const tracks = `repeat(${Math.max(numberOf(element, "columns", 2), 1)}, minmax(0, 1fr))`;
    const flow = element.props.horizontal
      ? { gridTemplateRows: tracks, gridAutoFlow: "column" }
      : { gridTemplateColumns: tracks };
    const style = { ...flow, gap: px(element.props.gap) };
    return h("div.scroller.grid", { style }, canvas.draw(element.children, "stack"));
  },
};
