import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { SendDetails, SendSummary } from "../../../queues/sends/record.js";
import { usePolled } from "../data/hooks.js";
import { Badge, Bar, type Tone } from "../ui/layout.js";
import { numeral } from "../ui/wording.js";

const TONES: Record<SendSummary["state"], Tone> = {
  scheduled: "neutral",
  sending: "info",
  paused: "warn",
  done: "good",
  cancelled: "neutral",
};

export const isOpen = ({ state }: SendSummary): boolean => state !== "done" && state !== "cancelled";

const UNTITLED = { notification: "Notification", event: "Event", data: "Data message" };

export const nameOf = ({ title, event, kind }: Pick<SendDetails, "title" | "event" | "kind">): string =>
  title || event || UNTITLED[kind];

export function StateBadge({ send: { state, accepted, failed } }: { send: SendSummary }): JSX.Element {
  const trouble = failed > 0 ? "bad" : accepted === 0 && "warn";
  return <Badge tone={(state === "done" && trouble) || TONES[state]}>{state}</Badge>;
}

export function SendBar({
  send: { total, accepted, dead, failed, skipped },
}: {
  send: SendSummary;
}): JSX.Element {
  const parts = [
    ["good", accepted],
    ["warn", dead],
    ["bad", failed],
    ["neutral", skipped],
  ] as const;
  return <Bar label="Progress" total={total} parts={parts} />;
}

export function tallyOf(send: SendSummary): string {
  const counts = (["accepted", "dead", "failed", "skipped", "pending"] as const).filter(
    (name) => send[name] > 0,
  );
  return (
    counts.map((name) => `${numeral(send[name])}\u00a0${name}`).join(", ") ||
    (isOpen(send) ? "waiting" : send.usersWithoutDevice ? "no device" : "no recipients")
  );
}

/** One line that follows a send to its end. It shows no running count, as a screen reader reads out each change. */
export function SendOutcome({ id }: { id: string }): JSX.Element {
  const [hasEnded, setHasEnded] = useState(false);
  const { data: send, error } = usePolled<SendSummary>(`/v1/sends/${id}`, hasEnded ? 60_000 : 400);
  useEffect(() => setHasEnded(send !== undefined && !isOpen(send)), [send]);
  return (
    <span class="cluster">
      {send ? <StateBadge send={send} /> : <Badge>queued</Badge>}
      <span class="dim">{error ?? (send && !isOpen(send) && tallyOf(send))}</span>
      <a href={`#/sends/${id}`}>Details</a>
    </span>
  );
}
