import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import type { BatchView } from "../../station/shapes.js";
import { call } from "../data/api.js";
import { type Polled, useAction } from "../data/hooks.js";
import { Button, Checkbox, Form, TextField } from "../ui/fields.js";
import { Badge, Card } from "../ui/layout.js";
import { Loaded, Problem } from "../ui/states.js";
import { Progress, TONES } from "./batchProgress.js";
import type { Password } from "./passwords.js";
import {
  chosenOptions,
  confirmLock,
  NO_OPTIONS,
  OptionFields,
  type OptionsDraft,
  optionFields,
  SignedLinkField,
} from "./writeOptions.js";

const PATH = "/v1/station/batch";

/** What a batch needs again to resume. The browser remembers it by the file's name, without any password. */
interface Choices {
  format: boolean;
  matchUid: boolean;
  link: string;
  options: OptionsDraft;
}

const NO_CHOICES: Choices = { format: false, matchUid: false, link: "", options: NO_OPTIONS };
const storageKey = (name: string): string => `pushtap-batch:${name}`;

function remember(name: string, choices: Choices): void {
  try {
    localStorage.setItem(
      storageKey(name),
      JSON.stringify({ ...choices, options: chosenOptions(choices.options) }),
    );
  } catch {
    // Without storage, the batch still runs.
  }
}

function remembered(name: string): Choices | undefined {
  try {
    const saved: Choices | null = JSON.parse(localStorage.getItem(storageKey(name)) ?? "null");
    return saved ? { ...NO_CHOICES, ...saved, options: { ...NO_OPTIONS, ...saved.options } } : undefined;
  } catch {
    return undefined;
  }
}

function base64Of(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split(",")[1] ?? "");
    reader.onerror = () => reject(new Error("The file cannot be read, or has changed. Choose it again."));
    reader.readAsDataURL(file);
  });
}

function rowNumbers(text: string): number[] {
  if (!/^[\d\s,]*$/.test(text)) throw new Error("Name the rows to redo by their numbers, such as 3, 17.");
  return (text.match(/\d+/g) ?? []).map(Number);
}

interface BatchProps {
  latest: Polled<{ batch: BatchView | null }>;
  reader: string | undefined;
  password: Password;
}

export function BatchCard({ latest, reader, password }: BatchProps): JSX.Element {
  const [file, setFile] = useState<File>();
  const [choices, setChoices] = useState(NO_CHOICES);
  const [isRestored, setIsRestored] = useState(false);
  const [redo, setRedo] = useState("");
  const [isLost, setIsLost] = useState(false);
  const started = useRef<object | undefined>(undefined);
  const action = useAction();
  const { format, matchUid, link, options } = choices;
  const { state, name, unconfirmed = [], recent: [last] = [] } = latest.data?.batch ?? {};
  const releasable = file?.name === name ? unconfirmed.map(({ row }) => row) : [];
  const heldTag =
    state === "running" && started.current && last?.reason === "present" ? last.tagId : undefined;
  const control = <Name extends keyof Choices>(
    field: Name,
  ): { value: Choices[Name]; onChange(value: Choices[Name]): void } => ({
    value: choices[field],
    onChange: (value) => setChoices({ ...choices, [field]: value }),
  });

  const choose = (chosen: File | undefined): void => {
    const saved = chosen && remembered(chosen.name);
    setFile(chosen);
    setIsRestored(saved !== undefined);
    if (saved) setChoices(saved);
  };
  const start = async (chosen: File): Promise<void> => {
    const records = options.template && link ? [{ type: "uri", uri: link }] : undefined;
    const fields = { format, matchUid, reader, records, ...optionFields(options, password) };
    const freed = { release: isLost ? releasable : [], redo: rowNumbers(redo) };
    if (options.lock && !(await confirmLock("every tag of this batch"))) return;
    const upload = { name: chosen.name, base64: await base64Of(chosen), ...fields };
    await call("POST", PATH, { body: { ...upload, ...freed } });
    started.current = upload;
    remember(chosen.name, choices);
    setIsLost(false);
    setRedo("");
  };
  const toggle = async (): Promise<void> => {
    if (state === "running") await call("DELETE", PATH);
    else if (file) await start(file);
    latest.refresh();
  };
  const overwrite = async (): Promise<void> => {
    await call("DELETE", PATH);
    await call("POST", PATH, { body: { ...started.current, overwrite: heldTag } });
    latest.refresh();
  };
  return (
    <Card title="Batch" actions={state && <Badge tone={TONES[state]}>{state}</Badge>}>
      <Loaded from={latest}>
        {({ batch }) =>
          batch ? (
            <Progress batch={batch} />
          ) : (
            <p class="dim">
              Writes a tag for each row. Head the columns <code>url</code>, <code>text</code>,{" "}
              <code>ssid</code> and so on.
            </p>
          )
        }
      </Loaded>
      <Form onSubmit={() => action.run(toggle)}>
        <div class="stack" hidden={state === "running"}>
          <label class="field">
            <span>CSV or xlsx file</span>
            <input
              type="file"
              accept=".csv,.tsv,.txt,.xlsx"
              required={state !== "running"}
              onChange={({ currentTarget }) => choose(currentTarget.files?.[0])}
            />
          </label>
          {isRestored && <p class="notice info">The options are those of this file's last run.</p>}
          <Checkbox label="Format blank tags. That cannot be undone." {...control("format")} />
          <Checkbox
            label="Rows go by UID: write each to the tag that its uid column names."
            {...control("matchUid")}
          />
          <SignedLinkField draft={options} onChange={control("options").onChange} />
          <OptionFields
            draft={options}
            onChange={control("options").onChange}
            password={password}
            placeholders="{uid} and each {column}"
            isOpen={isRestored}
          >
            <TextField
              label="Link for every row"
              placeholder="https://example.com/p/{sku}?t={uid}"
              hint="Leave it empty to write what the columns say."
              {...control("link")}
            />
          </OptionFields>
          {file && (isRestored || file.name === name) && (
            <TextField
              label="Rows to redo"
              placeholder="3, 17"
              hint="Written rows that go to new tags."
              value={redo}
              onChange={setRedo}
            />
          )}
          {releasable.length > 0 && (
            <Checkbox
              label="The unconfirmed tags are destroyed. Release their rows to new tags."
              value={isLost}
              onChange={setIsLost}
            />
          )}
        </div>
        {heldTag && (
          <p class="notice warn">The tag on the reader holds a message. Should this batch write over it?</p>
        )}
        <Problem message={action.error} />
        <div class="cluster">
          <Button changes isBusy={action.isBusy}>
            {state === "running" ? "Stop batch" : "Start batch"}
          </Button>
          {heldTag && (
            <Button changes look="danger" isBusy={action.isBusy} onClick={() => action.run(overwrite)}>
              Write over it
            </Button>
          )}
        </div>
      </Form>
    </Card>
  );
}
