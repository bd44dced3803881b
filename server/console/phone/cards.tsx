import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { call } from "../data/api.js";
import { useAction } from "../data/hooks.js";
import { type Draft, EMPTY_DRAFT, KINDS, requestOf } from "../sends/draft.js";
import { Message } from "../sends/message.js";
import { Button, Form, Segments, TextField } from "../ui/fields.js";
import { Card } from "../ui/layout.js";
import { Problem, Warnings } from "../ui/states.js";
import type { PhoneProps } from "./sheets.js";

/** A text such as `SKU:12345` also has the form of a URI, so only `scheme://` and these schemes make a link. */
const LINK = /^([a-z][\w+.-]*:\/\/|(mailto|tel|sms|geo|urn):)\S+$/i;

export function PushCard({ state }: PhoneProps): JSX.Element {
  const [draft, setDraft] = useState(EMPTY_DRAFT);
  const [warnings, setWarnings] = useState<string[]>([]);
  const action = useAction();
  const edit = (change: Partial<Draft>): void => setDraft((old) => ({ ...old, ...change }));
  const send = async (): Promise<void> => {
    setWarnings([]);
    const body = requestOf(draft);
    if (!body) throw new Error("There is nothing to send. Give a title or a body.");
    const answer = await call<{ message?: string; warnings: string[] }>("POST", "/v1/phone/pushes", { body });
    if (answer.message) throw new Error(answer.message);
    setWarnings(answer.warnings);
  };
  if (!state.hasPush) {
    return (
      <Card title="Push">
        <p class="dim">
          The app has no push plugin, so it gets no token and no push. Install one, and list it in{" "}
          <code>NativeServiceProvider::plugins()</code>.
        </p>
      </Card>
    );
  }
  const kinds = (
    <Segments
      label="Kind of message"
      options={KINDS}
      value={draft.kind}
      onChange={(kind) => edit({ kind })}
    />
  );
  return (
    <Card title="Push" actions={kinds}>
      <Form onSubmit={() => action.run(send)}>
        <Message draft={draft} edit={edit} isDirect />
        <Problem message={action.error} />
        <Warnings warnings={warnings} />
        <div class="cluster">
          <Button look="primary" isBusy={action.isBusy}>
            Send
          </Button>
          {draft.kind === "notification" && state.appState === "foreground" && (
            <small>Press Home first: a phone shows no notification while its app is open.</small>
          )}
        </div>
      </Form>
      <small>
        Token: <code>{state.token ?? "none yet"}</code>
      </small>
    </Card>
  );
}

export function TagsCard({ state, act }: PhoneProps): JSX.Element {
  const [content, setContent] = useState("");
  const action = useAction();
  const write = async (): Promise<void> => {
    const record = LINK.test(content) ? { type: "uri", uri: content } : { type: "text", text: content };
    await call("POST", "/v1/phone/tags", { body: { records: [record] } });
    setContent("");
  };
  return (
    <Card title="Tags">
      <ul class="rows">
        {state.tags.map(({ name, content }) => (
          <li key={name}>
            <strong>{name}</strong>
            <span class="grow clipped dim">{content || "Empty"}</span>
            <Button label={`Hold ${name} to the phone`} onClick={() => act({ type: "holdTag", name })}>
              Hold
            </Button>
          </li>
        ))}
      </ul>
      <Form onSubmit={() => action.run(write)}>
        <div class="toolbar">
          <TextField label="A link or a text" required value={content} onChange={setContent} />
          <Button isBusy={action.isBusy}>Write a new tag</Button>
        </div>
        <Problem message={action.error} />
      </Form>
    </Card>
  );
}
