import type { JSX } from "preact";
import type { SendDetails } from "../../../queues/sends/record.js";
import { useAddressState } from "../data/address.js";
import { Select } from "../ui/fields.js";
import { Card } from "../ui/layout.js";
import { usePaged } from "../ui/pager.js";
import { Search } from "../ui/search.js";
import { Empty, Loaded } from "../ui/states.js";
import { moment } from "../ui/wording.js";
import { nameOf, SendBar, StateBadge, tallyOf } from "./progress.js";

const PAGE_SIZE = 10;
const STATES: Record<string, string> = {
  "": "Any",
  sending: "Sending",
  paused: "Paused",
  scheduled: "Scheduled",
  done: "Done",
  cancelled: "Cancelled",
};

function SendRow({ send }: { send: SendDetails }): JSX.Element {
  return (
    <li>
      <div class="grow">
        <a class="clipped" href={`#/sends/${send.id}`}>
          <bdi>{nameOf(send)}</bdi>
        </a>
        <small class="clamped">
          {moment(send.firstDueAt ?? send.dueAt)}
          {send.firstDueAt && `, retried ${moment(send.dueAt)}`} · <bdi>{send.to}</bdi>
        </small>
      </div>
      <div class="send-progress">
        <SendBar send={send} />
        <small>{tallyOf(send)}</small>
      </div>
      <span class="send-state">
        <StateBadge send={send} />
      </span>
    </li>
  );
}

function NoSends({ isFiltered }: { isFiltered: boolean }): JSX.Element {
  return isFiltered ? (
    <Empty icon="sends" title="No send matches">
      A user's id must match exactly. The Users page also has the sends to all and to topics.
    </Empty>
  ) : (
    <Empty icon="sends" title="No sends yet">
      Send one from here, through the API, or with <code>pushtap fcm:send --queue</code>.
    </Empty>
  );
}

export function SendList(): JSX.Element {
  const [state, setState] = useAddressState("state");
  const [user, setUser] = useAddressState("user");
  const query = { state, user, limit: PAGE_SIZE };
  const { page, pager } = usePaged<{ sends: SendDetails[]; next: string | null }>(
    "/v1/sends",
    "sends",
    query,
    1_000,
  );
  return (
    <Card title="Recent sends">
      <Search label="Sent to user" placeholder="42" value={user} onSearch={setUser}>
        <Select label="State" options={STATES} value={state} onChange={setState} />
      </Search>
      <Loaded from={page}>
        {({ sends }) =>
          sends.length === 0 ? (
            <NoSends isFiltered={Boolean(state || user)} />
          ) : (
            <ul class="rows">
              {sends.map((send) => (
                <SendRow key={send.id} send={send} />
              ))}
            </ul>
          )
        }
      </Loaded>
      {pager}
    </Card>
  );
}
