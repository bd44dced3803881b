import { InputError } from "../../src/errors.js";
import { DEFAULT_PROJECT } from "../../src/fcm/account/projects.js";
import type { FcmSettings } from "../../src/fcm/account/settings.js";
import { EXPIRED, problemOf } from "../../src/fcm/request/outcome.js";
import type { Recipient } from "../../src/fcm/request/recipients.js";
import { FcmClient } from "../../src/fcm/transport/client.js";
import type { StopFlag } from "../../src/fcm/transport/pacer.js";
import type { Verdict } from "../../src/fcm/transport/verdict.js";
import { sharedRateLimiter } from "../rateLimit.js";
import type { Chunk } from "../sends/chunks.js";
import { exclusionsOf } from "../sends/exclusions.js";
import { DEVICE_CHANGED, expandUsers, isUserEntry, NO_DEVICES, recheckWith } from "../sends/lookup.js";
import { EXPRESS_SIZE, isExpress, msToExpiry, type SendRecord } from "../sends/record.js";
import { collapseNameOf } from "../sends/submit.js";
import type { Store } from "../store.js";
import { ChunkResults } from "./chunkResults.js";
import { NewestWins } from "./newest.js";

/** FCM only validates this message, so it reaches nobody. Its answer shows whether the project may send at all. */
const CONTROL = {
  content: { silent: true, data: { check: "key" }, dryRun: true },
  kind: "topic",
  recipients: [{ row: 1, token: "pushtap-key-check" }],
  urgent: true,
} as const;

const CANCELLED = { outcome: "skipped", ...problemOf("CANCELLED") } as const;
const SUPERSEDED = { outcome: "skipped", ...problemOf("SUPERSEDED") } as const;

/** A bare 401 or 403, which may concern the project's key or only this one token. */
function isAmbiguousRefusal(verdict: Verdict): boolean {
  return (
    verdict.outcome === "blocked" &&
    (verdict.code === "UNAUTHENTICATED" || verdict.code === "PERMISSION_DENIED")
  );
}

/** The worker's side that faces FCM: makes one attempt at a chunk, and stores nothing. */
export class Attempts {
  readonly #store: Store;
  readonly #settings: FcmSettings;
  readonly #clients = new Map<string, FcmClient>();
  /** The projects that this worker does not know to be paused. */
  readonly healthyProjects = new Set<string>();

  constructor(store: Store, settings: FcmSettings) {
    this.#store = store;
    this.#settings = settings;
    for (const name of store.projects.names) {
      const account = store.projects.account(name);
      this.#clients.set(
        name,
        new FcmClient(account, settings, sharedRateLimiter(store.redis, account.projectId)),
      );
    }
  }

  /** This worker's name for a project. A producer without keys cannot turn a Firebase id into a name. */
  nameOf(project: string): string {
    if (this.#clients.has(project)) return project;
    try {
      return this.#store.projects.nameOf(project === DEFAULT_PROJECT ? undefined : project);
    } catch (error) {
      if (error instanceof InputError) return project;
      throw error;
    }
  }

  /** An error after the first request has left is put in the results, since what was sent must still be counted. */
  async make(record: SendRecord, chunk: Chunk, signal: StopFlag): Promise<ChunkResults> {
    const { spec, project } = record;
    const client = this.#clients.get(project);
    const isExpired = msToExpiry(record) <= 0;
    const recipients =
      client && !isExpired && chunk.recipients.some(isUserEntry)
        ? await expandUsers(this.#store.devices(project), chunk.recipients, spec.platform)
        : chunk.recipients;
    const results = new ChunkResults(record, chunk, recipients, this.#settings);
    if (isExpired) {
      for (const recipient of recipients) results.finish(recipient, { outcome: "failed", ...EXPIRED });
    } else if (client) {
      const excluded = record.exclusions ? await exclusionsOf(this.#store.redis, record, recipients) : [];
      for (const [out] of excluded) results.finish(out, CANCELLED);
      for (const entry of results.left.filter(isUserEntry)) results.finish(entry, NO_DEVICES);
      const collapse = collapseNameOf(spec.content);
      const newest = collapse ? new NewestWins(this.#store.redis, record, collapse) : undefined;
      const keepError = (error: unknown): unknown => (results.error ??= error);
      await this.#send(client, record, results, signal, newest).catch(keepError);
      if (newest) await newest.end().catch(keepError);
    } else {
      const message = `A worker has no key for the project "${project}". Give every worker the same FIREBASE_CREDENTIALS settings.`;
      results.pauseReason = { code: "NO_CREDENTIALS", message };
    }
    if (results.pauseReason) this.healthyProjects.delete(project);
    else if (results.isAllAccepted) this.healthyProjects.add(project);
    return results;
  }

  close(): void {
    for (const client of this.#clients.values()) client.close();
  }

  async #send(
    client: FcmClient,
    record: SendRecord,
    results: ChunkResults,
    signal: StopFlag,
    newest?: NewestWins,
  ): Promise<void> {
    const { spec, project, dueAt, now, readAt } = record;
    const [target] = results.left;
    if (target && (spec.kind === "topic" || spec.kind === "condition")) {
      const reasonToWait = await this.#store.devices(project).topics.catchUp(target.token);
      if (reasonToWait) return results.add(target, reasonToWait);
    }
    const stillTheirs = recheckWith(this.#store.devices(project), spec, (moved) =>
      results.finish(moved, DEVICE_CHANGED),
    );
    const recheck = async (released: readonly Recipient[]): Promise<readonly Recipient[]> => {
      const wanted = await stillTheirs(released);
      const superseded = new Set(await newest?.superseded(wanted));
      for (const recipient of superseded) results.finish(recipient, SUPERSEDED);
      return wanted.filter((recipient) => !superseded.has(recipient));
    };
    const attempt = (
      recipients: Recipient[],
      onVerdict: (recipient: Recipient, verdict: Verdict) => void,
    ): Promise<void> =>
      client.attempt({
        content: spec.content,
        timing: { now: now + Date.now() - readAt, dueAt, expiresAt: spec.expiresAt },
        kind: spec.kind,
        recipients,
        // A few users may turn out to have thousands of devices.
        urgent: isExpress(record) && recipients.length <= EXPRESS_SIZE,
        signal,
        recheck: newest ? recheck : stillTheirs,
        onVerdict(recipient, verdict) {
          newest?.observe(recipient, verdict);
          onVerdict(recipient, verdict);
        },
      });

    const refused: Recipient[] = [];
    await attempt(results.left, (recipient, verdict) =>
      isAmbiguousRefusal(verdict) ? refused.push(recipient) : results.add(recipient, verdict),
    );
    if (refused.length === 0) return;

    // A token is to blame only if it is refused both before and after FCM has taken the control message.
    let control: Verdict | undefined;
    await client.attempt({ ...CONTROL, signal, onVerdict: (_, verdict) => (control = verdict) });
    if (!control) return;
    if (control.outcome === "blocked" || control.outcome === "unreachable" || control.outcome === "retry") {
      for (const recipient of refused) results.add(recipient, control);
      return;
    }
    await attempt(refused, (recipient, verdict) => {
      if (!isAmbiguousRefusal(verdict) || verdict.outcome !== "blocked")
        return results.add(recipient, verdict);
      const message =
        "FCM refuses this recipient, although it takes the project's other messages. Check that the token belongs to this project.";
      results.add(recipient, { outcome: "failed", code: verdict.code, message });
    });
  }
}
