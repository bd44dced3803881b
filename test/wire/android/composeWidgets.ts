import { Refusal } from "../wirePhone.js";

const text = (words, tap) => ({ kind: "android.widget.TextView", attributes: { text: words }, tap });
const spoken = (words, tap) => ({ kind: "android.view.View", attributes: { "content-desc": words }, tap });
const editText = (label, name, type) => ({
  kind: "android.widget.EditText",
  attributes: { text: "", name },
  children: [label],
  type,
});

/** Material's date dialog and then its time dialog, in the locale en-GB or en-US. Each hides the screen. */
function picker({ label, is12Hour }, commit) {
  let step = "closed";
  const entered = { period: "PM" };
  const goTo = (next) => () => {
    step = next;
  };
  const digits =
    (name, pattern, next = step) =>
    (keys) => {
      if (!pattern.test(keys)) throw new Refusal(`the ${name} does not take ${keys}`);
      entered[name] = keys;
      step = next;
    };
  function confirm() {
    const [, first, second, year] = /(..)(..)(....)/.exec(entered.date);
    const hour = is12Hour ? (entered.hour % 12) + (entered.period === "PM" ? 12 : 0) : entered.hour;
    const day = is12Hour ? `${first}-${second}` : `${second}-${first}`;
    commit(`${year}-${day}T${`${hour}`.padStart(2, "0")}:${entered.minute}`);
    step = "closed";
  }
  const periods = is12Hour ? ["AM", "PM"].map((period) => text(period, () => (entered.period = period))) : [];
  const pattern = spoken(`Date, ${is12Hour ? "MM/DD" : "DD/MM"}/YYYY`);
  const dialogs = {
    calendar: () => [spoken("Switch to text input mode", goTo("date")), text("OK", goTo("dial"))],
    date: () => [editText(pattern, "date", digits("date", /^\d{8}$/)), text("OK", goTo("dial"))],
    dial: () => [text("Keyboard", goTo("hour")), ...periods, text("OK", confirm)],
    hour: () => [
      editText(spoken("for hour"), "hour", digits("hour", is12Hour ? /^([1-9]|1[0-2])$/ : /^\d\d?$/)),
      spoken("Select minutes", goTo("minute")),
      ...periods,
      text("OK", confirm),
    ],
    minute: () => [
      editText(spoken("for minutes"), "minute", digits("minute", /^\d\d$/)),
      text("OK", confirm),
    ],
  };
  return () => dialogs[step]?.() ?? [{ ...spoken(label, goTo("calendar")), children: [text(label)] }];
}

/** What UiAutomator sees of Compose's controls. */
export const COMPOSE_WIDGETS = {
  window: { width: 1080, height: 2400 },
  control: text,
  field: (label) => editText(text(label), label),
  bar: () => [],
  slider: (name, _, commit) => ({
    kind: "android.widget.SeekBar",
    attributes: { name },
    type: (keys) => commit(Number(keys)),
  }),
  picker,
};
