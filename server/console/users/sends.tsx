import type { JSX } from "preact";
import type { UserSend } from "../../../queues/users/shapes.js";
import { nameOf } from "../sends/progress.js";
import { Button } from "../ui/fields.js";
import { Badge, type Tone } from "../ui/layout.js";
import { moment, shortened } from "../ui/wording.js";

const TONES: Record<UserSend["outcome"], Tone> = {
  accepted: "good",
  pending: "info",
  failed: "bad",
  dead: "warn",
  no_device: "warn",
  skipped: "neutral",
  unknown: "neutral",
};

export function UserSendRow({ send, onTakeOut }: { send: UserSend; onTakeOut(): void }): JSX.Element {
  const { id, to, dueAt, outcome, message, inferred, missed, openedAt } = send;
  return (
    <li>
      <div class="grow">
        <a class="clipped" href={`#/sends/${id}`}>
          <bdi>{nameOf(send)}</bdi>
        </a>
        <small class="clamped">
          {moment(dueAt)} · <bdi>{to}</bdi>
          {openedAt && ` · opened ${moment(openedAt)}`}
        </small>
        {message && <p class="dim">{message}</p>}
        {missed.map(({ token, code }) => (
          <small key={token} class="clipped">
            Missed <code title={token}>{shortened(token)}</code>: {code}
          </small>
        ))}
      </div>
      {outcome === "pending" && !to.startsWith("topic ") && (
        <Button changes label={`Take out of ${nameOf(send)}`} onClick={onTakeOut}>
          Take out
        </Button>
      )}
      <span class="cluster">
        {inferred && <Badge>inferred</Badge>}
        <Badge tone={TONES[outcome]}>{outcome.replace("_", " ")}</Badge>
      </span>
    </li>
  );
}
