import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { SendSummary } from "../../../queues/sends/record.js";
import type { Forgotten, UserRecord, UserSend } from "../../../queues/users/shapes.js";
import { useAddressState } from "../data/address.js";
import { call, withQuery } from "../data/api.js";
import { useAction } from "../data/hooks.js";
import { confirmStep } from "../ui/confirm.js";
import { Button } from "../ui/fields.js";
import { Badge, Card, Page } from "../ui/layout.js";
import { usePaged } from "../ui/pager.js";
import { Search } from "../ui/search.js";
import { Announced, Empty, Loaded, Problem } from "../ui/states.js";
import { counted } from "../ui/wording.js";
import { UserDevices } from "./devices.js";
import { UserSendRow } from "./sends.js";

const PAGE_SIZE = 20;

function User({ id }: { id: string }): JSX.Element {
  const path = `/v1/users/${encodeURIComponent(id)}`;
  const { page, pager } = usePaged<UserRecord>(path, "sends", { limit: PAGE_SIZE }, 2_000);
  const [notice, setNotice] = useState<string>();
  const action = useAction();

  const forget = async (): Promise<void> => {
    const consequence = `The devices, topics, waiting messages and personal text of user ${id} are removed for good.`;
    if (!(await confirmStep("Forget this user?", consequence, "Forget"))) return;
    const { devices, topics } = await call<Forgotten>("DELETE", path);
    setNotice(`The user is forgotten, with ${counted(devices, "device")} and ${counted(topics, "topic")}.`);
    page.refresh();
  };
  const takeOut = async (send: UserSend): Promise<void> => {
    const consequence =
      "The send goes on for everyone else. A message that is already on its way still arrives.";
    if (!(await confirmStep("Take this user out of the send?", consequence, "Take out"))) return;
    const { state } = await call<SendSummary>("DELETE", withQuery(`/v1/sends/${send.id}`, { user: id }));
    page.refresh();
    if (state === "done") throw new Error("Too late: the send had already finished.");
  };
  return (
    <>
      <Problem message={action.error} />
      <Announced>{notice && <p class="notice">{notice}</p>}</Announced>
      <Loaded from={page}>
        {(record) => (
          <>
            <Card
              title="Devices and topics"
              actions={
                <Button changes isBusy={action.isBusy} onClick={() => action.run(forget)}>
                  Forget user
                </Button>
              }
            >
              <UserDevices {...record} />
              {record.topics.length > 0 && (
                <p class="cluster">
                  <small>Topics</small>
                  {record.topics.map(({ project, name }) => (
                    <Badge key={`${project} ${name}`}>
                      {project === "default" ? name : `${name} (${project})`}
                    </Badge>
                  ))}
                </p>
              )}
            </Card>
            <Card title="Sends to this user">
              {record.sends.length === 0 && <p class="dim">No send that is still kept went to this user.</p>}
              <ul class="rows">
                {record.sends.map((send) => (
                  <UserSendRow key={send.id} send={send} onTakeOut={() => action.run(() => takeOut(send))} />
                ))}
              </ul>
              {pager}
            </Card>
          </>
        )}
      </Loaded>
    </>
  );
}

export function UsersPage(): JSX.Element {
  const [id, setId] = useAddressState("id");
  return (
    <Page title="Users" lead="What happened to one user's pushes, and why.">
      <Card title="Find a user">
        <Search label="User id" placeholder="42" value={id} onSearch={setId} />
        {!id && (
          <Empty icon="users" title="Enter a user's id">
            It is the id with which your backend binds a device, and must match exactly.
          </Empty>
        )}
      </Card>
      {id && <User key={id} id={id} />}
    </Page>
  );
}
