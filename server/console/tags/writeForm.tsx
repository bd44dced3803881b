import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { StationReading, WriteResult } from "../../../src/nfc/station.js";
import type { Fit } from "../../station/shapes.js";
import { call } from "../data/api.js";
import { useAction, useChecked } from "../data/hooks.js";
import { Button, Checkbox, Form, Select, TextField } from "../ui/fields.js";
import { Card } from "../ui/layout.js";
import { Announced, Problem, Warnings } from "../ui/states.js";
import { counted, numeral } from "../ui/wording.js";
import type { Password } from "./passwords.js";
import { RECORD_KINDS, type RecordDraft, type RecordKind, recordsOf } from "./recordKinds.js";
import {
  chosenOptions,
  confirmLock,
  NO_OPTIONS,
  OptionFields,
  optionFields,
  SignedLinkField,
} from "./writeOptions.js";

const KIND_OPTIONS = Object.fromEntries(
  Object.entries(RECORD_KINDS).map(([type, { name }]) => [type, name]),
) as Record<RecordKind, string>;

interface EditorProps {
  draft: RecordDraft;
  number: number;
  onChange(draft: RecordDraft): void;
  onRemove?(): void;
}

function RecordEditor({ draft, number, onChange, onRemove }: EditorProps): JSX.Element {
  return (
    <fieldset class="record-editor" aria-label={`Record ${number}`}>
      <div class="toolbar">
        <Select
          label={`Record ${number}`}
          options={KIND_OPTIONS}
          value={draft.type}
          onChange={(type) => onChange({ ...draft, type, values: {} })}
        />
        {onRemove && (
          <Button label={`Remove record ${number}`} onClick={onRemove}>
            Remove
          </Button>
        )}
      </div>
      <div class="fields">
        {RECORD_KINDS[draft.type].fields.map(({ name, ...field }) => (
          <TextField
            key={name}
            {...field}
            value={draft.values[name] ?? ""}
            onChange={(value) => onChange({ ...draft, values: { ...draft.values, [name]: value } })}
          />
        ))}
      </div>
    </fieldset>
  );
}

function ChipFit({ fit: { bytes, chips }, tag }: { fit: Fit; tag: StationReading | undefined }): JSX.Element {
  const room = tag?.tagInfo.capacity;
  const verdict =
    room &&
    (bytes <= room
      ? `, which fit this tag's ${numeral(room)}`
      : `: ${numeral(bytes - room)} too many for this tag`);
  return (
    <div class="stack tight">
      <p>
        <strong>{counted(bytes, "byte")}</strong>
        {verdict || ""}
      </p>
      <ul class="chips" aria-label="Fit on each chip">
        {chips.map(({ name, capacity, fits }) => (
          <li key={name} class={fits ? "good" : "bad"}>
            <span>{name}</span>
            <small>{fits ? `${numeral(capacity - bytes)} free` : `${numeral(bytes - capacity)} over`}</small>
          </li>
        ))}
      </ul>
    </div>
  );
}

export function WriteForm({
  tag,
  reader,
  password,
}: {
  tag?: StationReading;
  reader?: string;
  password: Password;
}): JSX.Element {
  const [drafts, setDrafts] = useState<RecordDraft[]>([{ id: 0, type: "uri", values: {} }]);
  const [format, setFormat] = useState(false);
  const [options, setOptions] = useState(NO_OPTIONS);
  const [written, setWritten] = useState<WriteResult>();
  const action = useAction();
  const waiting = useRef<AbortController | undefined>(undefined);
  // A write that still waits must not catch a tag after its page is gone.
  useEffect(() => () => waiting.current?.abort(), []);
  const records = recordsOf(drafts);
  const { template, mirror, sun } = chosenOptions(options);
  const fit = useChecked<Fit>(
    "/v1/station/fit",
    records.length > 0 ? { records, template, mirror, sun } : undefined,
  );
  const isBlank = tag?.state === "blank";

  const edit = (changed: RecordDraft[]): void => {
    setDrafts(changed);
    setWritten(undefined);
  };
  const write = async (): Promise<void> => {
    if (records.length === 0) throw new Error("There is nothing to write. Fill in a record first.");
    const body = { records, reader, format: isBlank && format, ...optionFields(options, password) };
    if (options.lock && !(await confirmLock("the tag after writing it"))) return;
    waiting.current = new AbortController();
    const { signal } = waiting.current;
    setWritten(undefined);
    await call<WriteResult>("POST", "/v1/station/write", { body, signal }).then(
      setWritten,
      (error: Error) => {
        if (!signal.aborted) throw error;
      },
    );
  };
  const add = (): void => edit([...drafts, { id: (drafts.at(-1)?.id ?? 0) + 1, type: "text", values: {} }]);
  return (
    <Card title="Write" actions={<Button onClick={add}>Add record</Button>}>
      <Form onSubmit={() => action.run(write)}>
        {drafts.map((draft, index) => (
          <RecordEditor
            key={draft.id}
            draft={draft}
            number={index + 1}
            onChange={(changed) => edit(drafts.with(index, changed))}
            onRemove={drafts.length > 1 ? () => edit(drafts.toSpliced(index, 1)) : undefined}
          />
        ))}
        <SignedLinkField draft={options} onChange={setOptions} />
        <OptionFields draft={options} onChange={setOptions} password={password} placeholders="{uid}" />
        {fit.data && <ChipFit fit={fit.data} tag={tag} />}
        {isBlank && (
          <Checkbox
            label="Format this blank tag first. That cannot be undone."
            value={format}
            onChange={setFormat}
          />
        )}
        <Announced>
          {fit.error && fit.error !== action.error && <p class="notice bad">{fit.error}</p>}
          <Warnings warnings={written?.warnings ?? fit.data?.warnings} />
          {action.isBusy && !tag && <p class="notice info">Hold a tag on the reader…</p>}
          {written && (
            <p class="notice good">
              Wrote {counted(written.bytes, "byte")} to {written.chip} {written.tagId} and read them back.
            </p>
          )}
        </Announced>
        <Problem message={action.error} />
        <div class="cluster">
          <Button changes look="primary" isBusy={action.isBusy}>
            Write tag
          </Button>
          {action.isBusy && !tag && <Button onClick={() => waiting.current?.abort()}>Stop waiting</Button>}
        </div>
      </Form>
    </Card>
  );
}
