import {
  childrenOf,
  type Element,
  EVENT,
  eventOf,
  listOf,
  numberOf,
  pressesOf,
  type ScreenEvent,
  textOf,
} from "./element.js";
import { icon } from "./icons.js";
import { colorOf } from "./styles.js";
import { type Canvas, type Child, type Drawers, h, type View } from "./view.js";

const DEBOUNCE_MS = 300;
const INPUT_MODES: Record<string, string> = {
  number: "numeric",
  decimal: "decimal",
  email: "email",
  phone: "tel",
  url: "url",
};
const DATE_TYPES: Record<string, string> = { time: "time", datetime: "datetime-local" };

/** The attributes by which a screen reader or a test knows an element. */
export function namesOf(element: Element): View["attributes"] {
  return {
    "aria-label": textOf(element, "a11y_label") || undefined,
    "aria-description": textOf(element, "a11y_hint") || undefined,
    "data-ref": element.ref || textOf(element, "ref") || undefined,
  };
}

function control(selector: string, element: Element, parts: Partial<View>, ...children: Child[]): View {
  const attributes = { ...namesOf(element), disabled: Boolean(element.props.disabled), ...parts.attributes };
  return h(selector, { ...parts, attributes }, children);
}

function syncOf(element: Element): View["sync"] {
  const mode = textOf(element, "sync_mode");
  if (mode === "blur") return mode;
  return mode === "debounce" ? numberOf(element, "debounce_ms") || DEBOUNCE_MS : undefined;
}

/** A control in a box, with its label above and its supporting text below. */
function field(element: Element, canvas: Canvas, input: View): View {
  const [label, supporting, id] = [textOf(element, "label"), textOf(element, "supporting"), canvas.newId()];
  const affix = (name: string): Child => textOf(element, name) && h("span", {}, textOf(element, name));
  const inside = [
    icon(textOf(element, "leading_icon")),
    affix("prefix"),
    { ...input, attributes: { ...input.attributes, id } },
    affix("suffix"),
    icon(textOf(element, "trailing_icon")),
  ];
  return h(
    `div.field.${element.type}`,
    {},
    label && h("label", { attributes: { for: id } }, label),
    h("div.box", {}, inside),
    supporting && h("small", {}, supporting),
  );
}

function textInput(element: Element, canvas: Canvas): View {
  const { props } = element;
  const isArea = Boolean(props.multiline) && !props.secure;
  const input = control(isArea ? "textarea" : "input", element, {
    attributes: {
      type: isArea ? undefined : props.secure ? "password" : "text",
      rows: isArea ? numberOf(element, "min_lines", 2) : undefined,
      placeholder: textOf(element, "placeholder"),
      inputmode: INPUT_MODES[textOf(element, "keyboard")],
      maxlength: numberOf(element, "max_length") || undefined,
      readonly: Boolean(props.read_only),
      "aria-invalid": Boolean(props.is_error),
      autocomplete: "off",
    },
    style: { color: colorOf(props.color, props.dark_color, "black") },
    value: textOf(element, "value"),
    sync: syncOf(element),
    on: {
      change: eventOf(element, "on_change", EVENT.text),
      submit: isArea ? undefined : eventOf(element, "on_submit", EVENT.submit),
    },
  });
  return field(element, canvas, input);
}

function tickable(className: string, type: number, role?: string): Drawers[string] {
  return (element) =>
    h(
      `label.${className}`,
      {},
      control("input", element, {
        attributes: { type: "checkbox", role },
        value: Boolean(element.props.value),
        on: { change: eventOf(element, "on_change", type) },
      }),
      icon(textOf(element, "icon")),
      textOf(element, "label"),
    );
}

const choosing = (change: ScreenEvent | undefined, value: string | number): ScreenEvent | undefined =>
  change && { ...change, value };

function radio(element: Element, group: Element, name: string): View {
  const value = textOf(element, "value");
  const input = control("input", element, {
    attributes: { type: "radio", name, disabled: Boolean(element.props.disabled || group.props.disabled) },
    value: value === textOf(group, "value"),
    on: { change: choosing(eventOf(group, "on_change", EVENT.radio), value) },
  });
  return h("label.checkbox", {}, input, textOf(element, "label"));
}

function tabs(className: string, element: Element, contents: Child[]): View {
  const buttons = contents.map((content, index) =>
    h(
      "button",
      {
        attributes: {
          role: "tab",
          "aria-selected": index === numberOf(element, "value"),
          disabled: Boolean(element.props.disabled),
        },
        on: { press: choosing(eventOf(element, "on_change", EVENT.tab), index) },
      },
      content,
    ),
  );
  return h(`div.${className}`, { attributes: { ...namesOf(element), role: "tablist" } }, buttons);
}

/** The elements that take input. Each is the browser's own control, which carries the element's names. */
export const CONTROLS: Drawers = {
  outlined_text_input: textInput,
  filled_text_input: textInput,
  bare_text_input: textInput,
  toggle: tickable("toggle", EVENT.toggle, "switch"),
  chip: tickable("chip", EVENT.toggle),
  checkbox: tickable("checkbox", EVENT.checkbox),

  button(element) {
    const { disabled, loading } = element.props;
    const attributes = {
      "data-variant": textOf(element, "variant") || "primary",
      "data-size": textOf(element, "size"),
      disabled: Boolean(disabled || loading),
    };
    return control(
      "button.button",
      element,
      { attributes, on: pressesOf(element) },
      loading ? h("span.spinner") : icon(textOf(element, "leading_icon")),
      textOf(element, "label"),
      icon(textOf(element, "trailing_icon")),
    );
  },

  slider: (element) =>
    control("input", element, {
      attributes: {
        type: "range",
        min: numberOf(element, "min"),
        max: numberOf(element, "max", 1),
        step: numberOf(element, "step") || "any",
      },
      value: String(numberOf(element, "value")),
      sync: syncOf(element),
      on: { change: eventOf(element, "on_change", EVENT.slider) },
    }),

  select(element, canvas) {
    const options = listOf(element, "options").map(String);
    const [given, placeholder] = [textOf(element, "value"), textOf(element, "placeholder")];
    const value = options.includes(given) ? given : "";
    const unchosen = { value: "", hidden: true, disabled: true };
    const select = control(
      "select",
      element,
      { attributes: { placeholder }, value, on: { change: eventOf(element, "on_change", EVENT.select) } },
      h("option", { attributes: unchosen }, !value && (given || placeholder)),
      options.map((option) => h("option", { attributes: { key: option, value: option } }, option)),
    );
    return field(element, canvas, select);
  },

  date_picker(element, canvas) {
    const input = control("input", element, {
      attributes: {
        type: DATE_TYPES[textOf(element, "mode")] ?? "date",
        placeholder: textOf(element, "placeholder"),
        min: textOf(element, "min"),
        max: textOf(element, "max"),
        lang: textOf(element, "locale") || undefined,
        "data-style": textOf(element, "picker_style") || "compact",
        "data-confirm": textOf(element, "confirm_label") || "OK",
      },
      value: textOf(element, "value"),
      on: { change: eventOf(element, "on_change", EVENT.select) },
    });
    return field(element, canvas, input);
  },

  radio: (element, canvas) => radio(element, { ...element, props: {} }, canvas.newId()),

  radio_group(group, canvas) {
    const [name, label] = [canvas.newId(), textOf(group, "label")];
    const rows = group.children.map((child) =>
      child.type === "radio" ? radio(child, group, name) : canvas.draw([child], "column"),
    );
    return h("fieldset.column", { attributes: namesOf(group) }, label && h("legend", {}, label), rows);
  },

  button_group: (element) => tabs("segments", element, listOf(element, "options").map(String)),

  tab_row: (element) =>
    tabs(
      "tabs",
      element,
      childrenOf(element, "tab").map((tab) => [icon(textOf(tab, "icon")), textOf(tab, "label")]),
    ),
};
