import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { Button, Select, TextField, type TextProps } from "../ui/fields.js";
import { type Draft, type DraftText, EMPTY_DRAFT, PLATFORMS, PRIORITIES } from "./draft.js";
import { binding, type Editing } from "./message.js";

type TextOption = Omit<TextProps, "value" | "onChange"> & { name: DraftText };
type Option = TextOption | { name: "priority" | "platform"; label: string; options: Record<string, string> };

const NOTIFICATION_OPTIONS: Option[] = [
  { name: "data", label: "Data", hint: "A key=value on each line.", rows: 2, isCode: true },
  { name: "subtitle", label: "Subtitle" },
  { name: "image", label: "Image URL", isCode: true },
  { name: "badge", label: "Badge" },
  { name: "sound", label: "Sound", hint: "Without one, iOS is silent." },
  { name: "channel", label: "Android channel" },
  { name: "icon", label: "Android icon", placeholder: "ic_notification", isCode: true },
  { name: "color", label: "Android colour", placeholder: "#4f46e5", isCode: true },
  {
    name: "translations",
    label: "Translations",
    placeholder: '{"de": {"title": "Hallo"}}',
    rows: 2,
    isCode: true,
  },
];
const DELIVERY_OPTIONS: Option[] = [
  { name: "ttl", label: "Time to live", placeholder: "1h" },
  { name: "collapseKey", label: "Collapse key" },
  { name: "priority", label: "Priority", options: PRIORITIES },
  { name: "platform", label: "Platform", options: PLATFORMS },
  { name: "at", label: "Send at", hint: "In your time zone.", type: "datetime-local" },
  ...(["android", "apns", "webpush"] as const).map(
    (name): Option => ({ name, label: `FCM's ${name} block`, placeholder: "JSON", rows: 2, isCode: true }),
  ),
];

/** The options that go out with this kind of message to these recipients. */
function optionsOf({ kind, target }: Draft): Option[] {
  return [...(kind === "notification" ? NOTIFICATION_OPTIONS : []), ...DELIVERY_OPTIONS].filter(
    ({ name }) => name !== "platform" || target === "user" || target === "all",
  );
}

/** Lists what is set while the fields are folded away, so that nothing goes out unseen. */
function SetOptions({ draft, edit }: Editing): JSX.Element | false {
  const changed = optionsOf(draft).filter(({ name }) => draft[name] !== EMPTY_DRAFT[name]);
  return (
    changed.length > 0 && (
      <ul class="rows" aria-label="Options that are set">
        {changed.map(({ name, label, ...option }) => (
          <li key={name}>
            <p class="grow clamped">
              <strong>{label}:</strong>{" "}
              <bdi>{"options" in option ? option.options[draft[name]] : draft[name] || "none"}</bdi>
            </p>
            <Button label={`Clear ${label}`} onClick={() => edit({ [name]: EMPTY_DRAFT[name] })}>
              Clear
            </Button>
          </li>
        ))}
      </ul>
    )
  );
}

/** `onUnfinished` gets the label of a field that the browser cannot read, such as a date without its time. */
export function MoreOptions({
  onUnfinished,
  ...editing
}: Editing & { onUnfinished(label: string): void }): JSX.Element {
  const { draft, edit } = editing;
  const fold = useRef<HTMLDetailsElement>(null);
  const [isOpen, setIsOpen] = useState(false);
  const reveal = (label: string): void => {
    if (fold.current) fold.current.open = true;
    onUnfinished(label);
  };
  const fieldOf = (option: Option): JSX.Element =>
    "options" in option ? (
      <Select
        key={option.name}
        {...option}
        value={draft[option.name]}
        onChange={(value) => edit({ [option.name]: value })}
      />
    ) : (
      <TextField
        key={option.name}
        {...option}
        {...binding(editing)(option.name)}
        onInvalid={() => reveal(option.label)}
      />
    );
  return (
    <>
      <details ref={fold} onToggle={({ currentTarget }) => setIsOpen(currentTarget.open)}>
        <summary>More options</summary>
        <div class="fields">{optionsOf(draft).map(fieldOf)}</div>
      </details>
      {!isOpen && <SetOptions {...editing} />}
    </>
  );
}
