import { element } from "../../../simulators/phone/screen.js";
import { Refusal } from "../wirePhone.js";

const MONTHS = "January February March April May June July August September October November December".split(
  " ",
);
const numbers = (from, to, width) =>
  Array.from({ length: to - from + 1 }, (_, index) => `${from + index}`.padStart(width, "0"));
const holding = (kind, children) => ({ ...element(kind, kind, ""), children });

/** A compact DatePicker that starts as its placeholder. Every choice in a popover is sent at once. */
function picker({ label, placeholder, is12Hour }, commit) {
  let shown = "placeholder";
  const chosen = { month: "May", year: "2027", day: "05", hour: "10", minute: "41", period: "PM" };
  const show = (next) => () => {
    shown = next;
  };
  function choose(part, value) {
    chosen[part] = value;
    const { year, month, day, minute, period } = chosen;
    const hour = is12Hour ? (chosen.hour % 12) + (period === "PM" ? 12 : 0) : chosen.hour;
    commit(
      `${year}-${numbers(1, 12, 2)[MONTHS.indexOf(month)]}-${day}T${`${hour}`.padStart(2, "0")}:${minute}`,
    );
  }
  const wheel = (part, values) => ({
    ...element("PickerWheel", part, ""),
    read: () => chosen[part],
    type(value) {
      if (!values.includes(value)) throw new Refusal(`the wheel of the ${part} has no ${value}`);
      choose(part, value);
    },
  });
  const dayButton = (day) => ({
    ...element("Button", `${chosen.month} ${day}`, "", () => choose("day", day.padStart(2, "0"))),
    children: [element("StaticText", day, day)],
  });
  const popovers = {
    calendar: () => [
      element("Button", "DatePicker.Show", "Month", show("years")),
      holding("CollectionView", numbers(1, 31, 1).map(dayButton)),
    ],
    years: () => [
      element("Button", "DatePicker.Hide", "Month", show("calendar")),
      wheel("month", MONTHS),
      wheel("year", numbers(2000, 2099, 4)),
    ],
    time: () => [
      wheel("hour", is12Hour ? numbers(1, 12, 1) : numbers(0, 23, 2)),
      wheel("minute", numbers(0, 59, 2)),
      ...(is12Hour ? [wheel("period", ["AM", "PM"])] : []),
    ],
  };
  const buttons = [
    element("Button", "date", "", show("calendar")),
    element("Button", "time", "", show("time")),
  ];
  return () => [
    element("StaticText", label, label),
    shown === "placeholder"
      ? element("Button", placeholder, placeholder, show("picker"))
      : holding("DatePicker", buttons),
    ...(shown in popovers
      ? [element("Button", "PopoverDismissRegion", "", show("picker")), ...popovers[shown]()]
      : []),
  ];
}

/** WebDriverAgent takes a slider's position from 0 to 1. This thumb stops at `stuckAt`, if that is set. */
function slider(name, { min, max, stuckAt }, commit) {
  let value = min;
  return {
    ...element("Slider", name, ""),
    read: () => value.toFixed(2),
    type(keys) {
      if (!(keys >= 0 && keys <= 1)) throw new Refusal("a slider's value should be in the range 0 to 1");
      value = stuckAt ?? min + keys * (max - min);
      commit(value);
    },
  };
}

/** What XCUITest sees of SwiftUI's controls. */
export const SWIFTUI_WIDGETS = {
  window: { width: 402, height: 874 },
  control: (label, tap) => element("StaticText", label, label, tap),
  field: (label) => element("TextField", "", label),
  bar: (back) => [holding("NavigationBar", [element("Button", "", "Back", back)])],
  slider,
  picker,
};
