import type { JSX } from "preact";
import { useAction } from "../data/hooks.js";
import { confirmStep } from "../ui/confirm.js";
import { Button, Form, ProjectSelect, Segments, Select, TextField } from "../ui/fields.js";
import { Card } from "../ui/layout.js";
import { Announced, Problem, Warnings } from "../ui/states.js";
import { type Draft, EXAMPLE_ADDRESSES, KINDS, PLATFORMS, requestOf, TARGETS } from "./draft.js";
import { binding, type Editing, Message } from "./message.js";
import { MoreOptions } from "./moreOptions.js";
import { SendOutcome } from "./progress.js";
import { useSending } from "./sending.js";

const PAST = "“Send at” is in the past. Choose a later time, or clear it to send now.";
const ADDRESS_LABELS = {
  user: "User id",
  tokens: "Tokens, one a line",
  fids: "Installation IDs, one a line",
  topic: "Topic name",
  condition: "Topic condition",
};

function Recipients({ draft: { target, address }, edit }: Editing): JSX.Element {
  return (
    <div class="fields">
      <Select
        label="To"
        options={TARGETS}
        value={target}
        onChange={(chosen) => edit({ target: chosen, address: "" })}
      />
      {target !== "all" && (
        <TextField
          label={ADDRESS_LABELS[target]}
          placeholder={EXAMPLE_ADDRESSES[target]}
          rows={target === "tokens" || target === "fids" ? 2 : undefined}
          required
          isCode
          value={address}
          onChange={(value) => edit({ address: value })}
        />
      )}
    </div>
  );
}

function isPast({ at }: Draft): boolean {
  return at !== "" && Date.parse(at) <= Date.now();
}

export function Composer({ projects, ...editing }: Editing & { projects: string[] }): JSX.Element {
  const { draft, edit } = editing;
  const sending = useSending();
  const action = useAction();

  const send = async (): Promise<void> => {
    const body = requestOf(draft);
    if (!body) throw new Error("There is nothing to send. Give a title or a body.");
    if (draft.target !== "all" && !draft.address.trim()) throw new Error("Say who gets the message.");
    if (isPast(draft)) throw new Error(`Nothing was sent. ${PAST}`);
    const consequence = `Every registered ${draft.platform && `${PLATFORMS[draft.platform]} `}device gets this message. It cannot be called back.`;
    if (draft.target === "all" && !(await confirmStep("Send to all devices?", consequence, "Send to all")))
      return;
    await sending.send(body);
  };
  const refuseUnfinished = (label: string): void =>
    action.run(() => Promise.reject(new Error(`Nothing was sent. “${label}” is only partly filled in.`)));
  const { sentId } = sending;
  return (
    <Card
      title="Compose"
      actions={
        <Segments
          label="Kind of message"
          options={KINDS}
          value={draft.kind}
          onChange={(kind) => edit({ kind })}
        />
      }
    >
      <Form onSubmit={() => action.run(send)}>
        <ProjectSelect projects={projects} {...binding(editing)("project")} />
        <Recipients {...editing} />
        <Message {...editing} />
        <MoreOptions {...editing} onUnfinished={refuseUnfinished} />
        {isPast(draft) && !action.error && <Warnings warnings={[PAST]} />}
        <Problem message={action.error} />
        <div class="cluster">
          <Button changes look="primary" isBusy={action.isBusy}>
            {draft.at ? "Schedule" : "Send"}
          </Button>
          <Announced>{sentId && !action.error && <SendOutcome key={sentId} id={sentId} />}</Announced>
        </div>
      </Form>
    </Card>
  );
}
