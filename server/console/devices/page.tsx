import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import type { Device, DevicePage } from "../../../queues/devices/device.js";
import { useAddressState } from "../data/address.js";
import { call, withQuery } from "../data/api.js";
import { useAction } from "../data/hooks.js";
import { SendOutcome } from "../sends/progress.js";
import { useSending } from "../sends/sending.js";
import { copyText } from "../ui/clipboard.js";
import { confirmStep } from "../ui/confirm.js";
import { Button, ProjectSelect } from "../ui/fields.js";
import { Card, Page } from "../ui/layout.js";
import { usePaged } from "../ui/pager.js";
import { Search } from "../ui/search.js";
import { Announced, Empty, Loaded, Problem } from "../ui/states.js";
import { UserLink } from "../ui/userLink.js";
import { moment, PLATFORM_NAMES, shortened } from "../ui/wording.js";

const PAGE_SIZE = 25;
const TEST_PUSH = { title: "Test push", body: "Sent from the pushtap console.", sound: "default" };

/** The outcome of the last action on a device. */
interface Notice {
  text: string;
  token: string;
  sendId?: string;
}

function DeviceRow({ device, children }: { device: Device; children: ComponentChildren }): JSX.Element {
  const { token, kind, user, platform, locale, lastSeenAt } = device;
  const facts = [
    platform ? PLATFORM_NAMES[platform] : "Unknown platform",
    locale,
    `seen ${moment(lastSeenAt)}`,
  ];
  return (
    <li>
      <div class="grow">
        <p class="clipped">{user === null ? <span class="dim">No user</span> : <UserLink id={user} />}</p>
        <small>
          <code title={token}>{shortened(token)}</code>
          {kind === "fid" && " (installation ID)"}
          <br />
          {facts.filter(Boolean).join(" · ")}
        </small>
      </div>
      <div class="cluster">{children}</div>
    </li>
  );
}

function NoDevices({ isSearch }: { isSearch: boolean }): JSX.Element {
  return isSearch ? (
    <Empty icon="devices" title="No device has this user or token">
      The whole id or token must match. Your backend binds a device to its user with{" "}
      <code>PUT /v1/devices/{"{token}"}</code>.
    </Empty>
  ) : (
    <Empty icon="devices" title="No devices yet">
      The app registers at <code>POST /api/push-token</code>, and <code>pushtap devices:import</code> reads a
      file.
    </Empty>
  );
}

export function DevicesPage({ projects }: { projects: string[] }): JSX.Element {
  const [search, setSearch] = useAddressState("search");
  const [project, setProject] = useAddressState("project");
  const [notice, setNotice] = useState<Notice>();
  const { page, pager } = usePaged<DevicePage>(
    "/v1/devices",
    "devices",
    { search, project, limit: PAGE_SIZE },
    3_000,
  );
  const action = useAction();
  const sending = useSending();

  const actions = {
    async "Test push"({ kind, token }: Device): Promise<void> {
      const body = { to: { [kind]: token }, ...TEST_PUSH, project: project || undefined };
      const sendId = await sending.send(body);
      if (sendId) setNotice({ text: "Test push to", token, sendId });
    },
    async "Copy token"({ token }: Device): Promise<void> {
      await copyText(token);
      setNotice({ text: "Copied", token });
    },
    async Remove({ token }: Device): Promise<void> {
      const consequence = `${shortened(token)} gets no more sends to its user or to all, until it registers again.`;
      if (!(await confirmStep("Remove this device?", consequence, "Remove"))) return;
      await call("DELETE", withQuery(`/v1/devices/${encodeURIComponent(token)}`, { project }));
      setNotice({ text: "Removed", token });
      page.refresh();
    },
  };
  const rowOf = (device: Device): JSX.Element => (
    <DeviceRow key={device.token} device={device}>
      {Object.entries(actions).map(([name, act]) => (
        <Button
          key={name}
          changes={name !== "Copy token"}
          label={`${name}: ${shortened(device.token)}`}
          onClick={() => action.run(() => act(device))}
        >
          {name}
        </Button>
      ))}
    </DeviceRow>
  );
  return (
    <Page title="Devices" lead="The push tokens that are registered, and whose they are.">
      <Card title="Registered devices">
        <Search label="User id or token" placeholder="42" value={search} onSearch={setSearch}>
          <ProjectSelect projects={projects} value={project} onChange={setProject} />
        </Search>
        <Loaded from={page}>
          {({ devices }) =>
            devices.length === 0 ? (
              <NoDevices isSearch={search !== ""} />
            ) : (
              <ul class="rows">{devices.map(rowOf)}</ul>
            )
          }
        </Loaded>
        {pager}
      </Card>
      <div class="toast">
        <Problem message={action.error} />
        <Announced>
          {notice && !action.error && (
            <p class="notice cluster">
              <span>
                {notice.text} <code>{shortened(notice.token)}</code>
              </span>
              {notice.sendId && <SendOutcome key={notice.sendId} id={notice.sendId} />}
              <Button onClick={() => setNotice(undefined)}>Close</Button>
            </p>
          )}
        </Announced>
      </div>
    </Page>
  );
}
