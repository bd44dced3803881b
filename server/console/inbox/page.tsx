import type { JSX } from "preact";
import type { Entry } from "../../emulatorInbox.js";
import type { InboxView } from "../../routes/inbox.js";
import { useAddressState } from "../data/address.js";
import { call, withQuery } from "../data/api.js";
import { useAction, usePolled } from "../data/hooks.js";
import { confirmStep } from "../ui/confirm.js";
import { Button } from "../ui/fields.js";
import { Icon } from "../ui/icon.js";
import { Badge, Card, Code, Figures, Page } from "../ui/layout.js";
import { Search } from "../ui/search.js";
import { Empty, Loaded, Problem } from "../ui/states.js";
import { moment, shortened } from "../ui/wording.js";

const SHOWN_MESSAGES = 50;

type PhoneEffect = Entry["phone"]["android"];

const recipientOf = (recipient: Entry["recipient"]): string =>
  Object.entries(recipient)
    .map(([kind, address]) => `${kind} ${kind === "token" ? shortened(address) : address}`)
    .join();

function Consequence({ platforms, effect }: { platforms: string; effect: PhoneEffect }): JSX.Element {
  switch (effect.action) {
    case "notification":
      return (
        <>
          <strong class="clamped">
            <bdi>{effect.title}</bdi>
          </strong>
          <span class="clamped">
            <bdi>{effect.body}</bdi>
          </span>
          <small>
            {platforms}: shows a notification. A tap opens{" "}
            {effect.route ? <code>{effect.route}</code> : "the app"}.
          </small>
        </>
      );
    case "event":
      return (
        <>
          <strong>{effect.event}</strong>
          <code class="clamped">{JSON.stringify(effect.payload)}</code>
          <small>{platforms}: fires this PHP event and shows nothing.</small>
        </>
      );
    case "nothing":
      return (
        <>
          <strong>Nothing happens</strong>
          <small>
            {platforms}: {effect.reason}
          </small>
        </>
      );
  }
}

function EntryRow({ entry: { recipient, via, time, message, phone } }: { entry: Entry }): JSX.Element {
  const isAlike = JSON.stringify(phone.android) === JSON.stringify(phone.ios);
  const effects = isAlike ? { "Android and iOS": phone.android } : { Android: phone.android, iOS: phone.ios };
  return (
    <li class="entry">
      {Object.entries(effects).map(([platforms, effect]) => (
        <div key={platforms} class={`effect ${effect.action}`}>
          <Icon name={effect.action} />
          <div>
            <Consequence platforms={platforms} effect={effect} />
          </div>
        </div>
      ))}
      <details>
        <summary>
          {moment(time)} · to {recipientOf(recipient)}
          {via && `, through ${recipientOf(via)}`}
        </summary>
        <Code label="Message" text={JSON.stringify(message, null, 2)} />
      </details>
    </li>
  );
}

function Entries({ entries, isFiltered }: { entries: Entry[]; isFiltered: boolean }): JSX.Element {
  if (entries.length > 0) {
    return (
      <>
        <ul class="rows">
          {entries.map((entry) => (
            <EntryRow key={entry.id} entry={entry} />
          ))}
        </ul>
        {entries.length === SHOWN_MESSAGES && (
          <small>These are the newest {SHOWN_MESSAGES}. Search by token for others.</small>
        )}
      </>
    );
  }
  return isFiltered ? (
    <Empty icon="inbox" title="No message for this token">
      The whole token must match.
    </Empty>
  ) : (
    <Empty icon="inbox" title="Nothing has arrived yet">
      <a href="#/sends">Send a push</a>, and it appears here.
    </Empty>
  );
}

export function InboxPage(): JSX.Element {
  const [token, setToken] = useAddressState("token");
  const inbox = usePolled<InboxView>(withQuery("/v1/inbox", { token, limit: SHOWN_MESSAGES }), 1_500);
  const totals = inbox.data?.totals;
  const action = useAction();
  const clear = async (): Promise<void> => {
    if (!(await confirmStep("Clear the inbox?", "The emulator forgets its messages and counts.", "Clear")))
      return;
    await call("DELETE", "/v1/inbox");
    inbox.refresh();
  };
  return (
    <Page
      title="Inbox"
      lead="What the emulator received, and what an app in the background would do with it."
      actions={
        totals && (
          <Button changes onClick={() => action.run(clear)}>
            Clear inbox
          </Button>
        )
      }
    >
      <Problem message={action.error} />
      <Card title="Messages" actions={totals && <Badge tone="warn">simulated</Badge>}>
        {(totals || token) && (
          <Search label="Token" placeholder="A whole token" value={token} onSearch={setToken} />
        )}
        {totals && (
          <Figures
            figures={{
              Arrivals: totals.arrivals,
              Devices: totals.recipients,
              "Repeat arrivals": totals.repeats,
            }}
          />
        )}
        <Loaded from={inbox}>
          {({ entries }) =>
            totals ? (
              <Entries entries={entries} isFiltered={token !== ""} />
            ) : (
              <Empty icon="inbox" title="This service does not send to the emulator">
                FCM keeps no inbox. To get one, run <code>pushtap fcm:emulator</code> and start{" "}
                <code>pushtap serve</code> with the settings that it prints.
              </Empty>
            )
          }
        </Loaded>
      </Card>
    </Page>
  );
}
