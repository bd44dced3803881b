import type { JSX } from "preact";
import type { KnownEvent } from "../../routes/events.js";
import { usePolled } from "../data/hooks.js";
import { Checkbox, namedAsTheyAre, Select, TextField, type TextProps } from "../ui/fields.js";
import type { Draft, DraftText } from "./draft.js";

export interface Editing {
  draft: Draft;
  edit(change: Partial<Draft>): void;
}

const EXAMPLE_VALUES: Record<string, unknown> = { int: 1, float: 1.5, bool: true, array: [], iterable: [] };

export function binding({
  draft,
  edit,
}: Editing): (name: DraftText) => Pick<TextProps, "value" | "onChange"> {
  return (name) => ({ value: draft[name], onChange: (value) => edit({ [name]: value }) });
}

/** A payload with a value of the right type for each required parameter. */
function examplePayload({ params }: KnownEvent): string {
  const required = params.filter(({ required, variadic }) => required && !variadic);
  const entries = required.map(({ name, type }) => [
    name,
    EXAMPLE_VALUES[/\w+/.exec(type)?.[0] ?? ""] ?? "text",
  ]);
  return entries.length > 0 ? JSON.stringify(Object.fromEntries(entries), null, 2) : "";
}

function describeParams({ params }: KnownEvent): string {
  const described = params.map(({ name, type, required, variadic }) =>
    variadic ? `any further ${type} values` : `${type} ${name}${required ? "" : " (optional)"}`,
  );
  return params.length > 0
    ? `A JSON object with ${described.join(", ")}.`
    : "This event takes no parameters.";
}

function EventFields(editing: Editing): JSX.Element {
  const { draft, edit } = editing;
  const bind = binding(editing);
  const events = usePolled<{ events: KnownEvent[] }>("/v1/events", 60_000).data?.events;
  const eventNamed = (name: string): KnownEvent | undefined => events?.find((event) => event.class === name);
  const known = eventNamed(draft.event.trim());
  const choose = (name: string): void => {
    const event = eventNamed(name);
    edit({ event: name, payload: event ? examplePayload(event) : "" });
  };
  return (
    <>
      {events && events.length > 0 && (
        <Select
          label="Known event"
          options={{ "": "Choose one…", ...namedAsTheyAre(events.map((event) => event.class)) }}
          value={known?.class ?? ""}
          onChange={choose}
        />
      )}
      <TextField
        label="Event class"
        hint={
          events?.length === 0 ? "Set PUSHTAP_APP to the app's folder to choose from its events." : undefined
        }
        placeholder={"App\\Events\\SyncNeeded"}
        required
        isCode
        {...bind("event")}
      />
      <TextField
        label="Payload"
        hint={known ? describeParams(known) : "A JSON object. Its keys name the constructor's arguments."}
        placeholder={known ? "{}" : '{"sync_id": 42}'}
        rows={4}
        isCode
        {...bind("payload")}
      />
    </>
  );
}

/** The main fields of a notification or of an event. A direct send is not stored, so it counts no opens. */
export function Message({ isDirect, ...editing }: Editing & { isDirect?: boolean }): JSX.Element {
  const bind = binding(editing);
  if (editing.draft.kind === "event") return <EventFields {...editing} />;
  return (
    <>
      <div class="fields">
        <TextField label="Title" placeholder="Your order has shipped" {...bind("title")} />
        <TextField label="Route to open" placeholder="/orders/42" isCode {...bind("url")} />
      </div>
      <TextField label="Body" rows={2} {...bind("body")} />
      {editing.draft.url && !isDirect && (
        <Checkbox
          label="Count opens"
          value={editing.draft.track}
          onChange={(track) => editing.edit({ track })}
        />
      )}
    </>
  );
}
