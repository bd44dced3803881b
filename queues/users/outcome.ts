/** Works out how one send went for one user, from what the send has kept and from the user's devices. */
import { type Problem, problemOf } from "../../src/fcm/request/outcome.js";
import { idOf } from "../devices/device.js";
import type { NotedOutcome } from "../sends/outcomes.js";
import { isFinished, type SendRecord } from "../sends/record.js";
import type { Holdings } from "./holdings.js";
import type { UserOutcome, UserSend } from "./shapes.js";

export interface Evidence {
  record: SendRecord;
  user: string;
  holdings: Holdings;
  outcomes: NotedOutcome[];
  isOpened: boolean;
  isWithdrawn: boolean;
}

type Verdict = UserOutcome & { inferred: boolean };

const ACCEPTED = { outcome: "accepted" } as const;
const NO_DEVICE = { outcome: "no_device", ...problemOf("NO_DEVICES") } as const;
const CANCELLED = { outcome: "skipped", ...problemOf("CANCELLED") } as const;
const WORST_FIRST = ["failed", "dead", "skipped"];
/** The causes for which an entry is refused before it is stored. */
const REFUSALS = ["INVALID_ENTRY", "INVALID_EVENT", "MESSAGE_TOO_LARGE"];
/** The causes that end recipients without listing them. */
const UNLISTED = ["EXPIRED", "RECIPIENTS_LOST"];

const known = (outcome: UserOutcome): Verdict => ({ ...outcome, inferred: false });
const inferred = (outcome: UserOutcome): Verdict => ({ ...outcome, inferred: true });
const problem = ({ code, message }: Problem): Problem => ({ code, message });

function explained({ causes }: SendRecord, { outcome, code }: NotedOutcome): UserOutcome {
  if (code === "NO_DEVICES") return NO_DEVICE;
  return {
    outcome,
    ...problem(causes.find((one) => one.code === code && one.outcome === outcome) ?? problemOf(code)),
  };
}

/** The digests of the devices that the send could go to, at some time while it ran or, if it still waits, now. */
function eligibleDevices({ record, holdings }: Evidence): string[] {
  const { project, spec, createdAt, firstDueAt = record.dueAt, finishedAt = Infinity } = record;
  const startedAt = Math.max(createdAt, firstDueAt);
  const lostSince = holdings.removedDevices.filter(({ removedAt }) => Date.parse(removedAt) > startedAt);
  return [...holdings.devices, ...lostSince]
    .filter((device) => device.project === project && Date.parse(device.registeredAt) <= finishedAt)
    .filter(({ platform }) => !spec.platform || platform === spec.platform)
    .map(({ token }) => idOf(token));
}

/** For a send that still runs, or that was cancelled before it reached the user. */
function unfinished({ summary }: SendRecord): UserOutcome {
  return summary.state === "cancelled"
    ? CANCELLED
    : { outcome: "pending", ...(summary.reason ?? problemOf("QUEUED")) };
}

/** For a send that keeps nothing about a device that it has reached. */
function guess(record: SendRecord, devices: string[]): Verdict {
  const { summary, spec, causes, cursor, dueAt, finishedAt } = record;
  if (summary.state === "cancelled" && (finishedAt ?? 0) < dueAt) return known(CANCELLED);
  if (summary.state === "scheduled") return inferred(unfinished(record));
  if (devices.length === 0) return inferred(NO_DEVICE);
  if (!isFinished(summary)) return inferred(unfinished(record));
  if (summary.state === "cancelled") {
    const isUnread = cursor !== undefined && devices.every((device) => device > cursor);
    return inferred(summary.accepted === 0 || isUnread ? CANCELLED : { ...CANCELLED, outcome: "unknown" });
  }
  const [cause] = spec.kind === "topic" || summary.accepted === 0 ? causes : [];
  if (cause) return inferred({ outcome: cause.outcome, ...problem(cause) });
  const unlisted = causes.find(({ code, retryable }) => !retryable && UNLISTED.includes(code));
  if (unlisted) return inferred({ outcome: "unknown", ...problem(unlisted) });
  if (spec.content.collapseKey !== undefined && summary.skipped > 0)
    return inferred({ outcome: summary.accepted > 0 ? "unknown" : "skipped", ...problemOf("SUPERSEDED") });
  if (summary.accepted > 0) return inferred(ACCEPTED);
  return inferred(summary.skipped > 0 ? { outcome: "skipped" } : NO_DEVICE);
}

/** For a send that keeps each outcome of the users whom it names, and has none of this one. */
function withoutOutcome(record: SendRecord, devices: string[]): Verdict {
  const { summary, spec, causes, audience } = record;
  if (summary.state !== "done") {
    const wasPassedOver =
      spec.to.kind === "users" && summary.usersWithoutDevice && !audience && devices.length === 0;
    return wasPassedOver ? inferred(NO_DEVICE) : known(unfinished(record));
  }
  const cause = causes.find(({ code }) => code === "RECIPIENTS_LOST" || REFUSALS.includes(code));
  if (cause && (spec.to.kind !== "users" || devices.length > 0))
    return inferred({ outcome: "failed", ...problem(cause) });
  return spec.to.kind === "users" ? known(NO_DEVICE) : guess(record, devices);
}

function verdictOf(evidence: Evidence, outcomes: NotedOutcome[]): Verdict {
  const { record, user, isOpened, isWithdrawn } = evidence;
  const { summary, spec, owner, noted = 0 } = record;
  const isOwn = owner === user;
  if (isOpened || (isOwn && summary.accepted > 0) || outcomes.some(({ outcome }) => outcome === "accepted"))
    return known(ACCEPTED);
  // A running send to all may have reached the user before they were taken out.
  if (isWithdrawn && !isFinished(summary)) return { ...CANCELLED, inferred: summary.accepted > noted };

  const others = eligibleDevices(evidence).filter((id) => !outcomes.some(({ device }) => device === id));
  const [worst] = outcomes.toSorted(
    (a, b) => WORST_FIRST.indexOf(a.outcome) - WORST_FIRST.indexOf(b.outcome),
  );
  const isForEveryDevice = spec.to.kind === "all" || spec.kind === "topic";
  if (worst) {
    const hasMore =
      others.length > 0 && worst.device !== "" && (spec.to.kind === "all" || !isFinished(summary));
    const ofOthers = hasMore ? guess(record, others) : undefined;
    return ofOthers && ofOthers.outcome !== "skipped" ? ofOthers : known(explained(record, worst));
  }
  // A worker of an older release counts outcomes without noting them.
  const isNoted = isOwn ? summary.dead + summary.failed <= noted : summary.accepted + summary.dead <= noted;
  const namesUsers = spec.to.kind === "users" || spec.to.kind === "list" || isOwn;
  return namesUsers && isNoted && !isForEveryDevice ? withoutOutcome(record, others) : guess(record, others);
}

export function outcomeFor(evidence: Evidence): Pick<UserSend, keyof Verdict | "missed"> {
  const { record, holdings } = evidence;
  // A retry has queued the failures of earlier rounds again.
  const outcomes = evidence.outcomes.filter(
    ({ outcome, round }) => outcome !== "failed" || round >= (record.retryRound ?? 0),
  );
  const missed = outcomes.flatMap((noted) => {
    if (noted.outcome === "accepted") return [];
    const device = [...holdings.devices, ...holdings.removedDevices].find(
      ({ token }) => idOf(token) === noted.device,
    );
    return device ? [{ token: device.token, ...explained(record, noted) }] : [];
  });
  return { ...verdictOf(evidence, outcomes), missed };
}
