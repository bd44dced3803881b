import type { JSX } from "preact";
import type { RemovedDevice, UserRecord } from "../../../queues/users/shapes.js";
import { Badge } from "../ui/layout.js";
import { moment, PLATFORM_NAMES, shortened } from "../ui/wording.js";

const REASONS: Record<RemovedDevice["reason"], string> = {
  dead: "FCM said that its token is dead",
  signed_out: "The user signed out",
  moved: "Another user signed in on it",
  deleted: "It was deleted",
  pruned: "It had not registered lately",
};

function DeviceRow({
  device: { token, project, platform },
  note,
  isRemoved,
}: {
  device: Pick<RemovedDevice, "token" | "project" | "platform">;
  note: string;
  isRemoved?: boolean;
}): JSX.Element {
  return (
    <li>
      <div class="grow">
        <code title={token}>{shortened(token)}</code>
        <br />
        <small>
          {[platform && PLATFORM_NAMES[platform], `project ${project}`, note].filter(Boolean).join(" · ")}
        </small>
      </div>
      {isRemoved && <Badge tone="warn">removed</Badge>}
    </li>
  );
}

export function UserDevices({ devices, removedDevices }: UserRecord): JSX.Element {
  if (devices.length + removedDevices.length === 0)
    return <p class="dim">No device is bound to this user.</p>;
  return (
    <ul class="rows">
      {devices.map((one) => (
        <DeviceRow key={one.project + one.token} device={one} note={`seen ${moment(one.lastSeenAt)}`} />
      ))}
      {removedDevices.map((one) => (
        <DeviceRow
          key={one.removedAt + one.token}
          device={one}
          note={`${REASONS[one.reason]}, ${moment(one.removedAt)}`}
          isRemoved
        />
      ))}
    </ul>
  );
}
