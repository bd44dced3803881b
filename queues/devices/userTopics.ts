import { setTimeout as delay } from "node:timers/promises";
import type { Redis } from "ioredis";
import {
  type ChangeOptions,
  resultOf,
  type SubscriptionAction,
  type SubscriptionChange,
  type SubscriptionResult,
  type TopicClient,
} from "../../src/fcm/topics/client.js";
import { isSettled, type SubscriptionVerdict } from "../../src/fcm/topics/verdict.js";
import type { RetryableFailure } from "../../src/fcm/transport/verdict.js";
import { keys } from "../keys.js";
import { changeUserTopic, claimTopicChanges, settleTopicChanges } from "./scripts.js";
import { SLICE_SIZE, slices } from "./slices.js";

/** `ID TOPIC TOKEN`: a subscription at FCM that may differ from the topics of the device's user. */
export type PendingChange = string;

type Claimed = SubscriptionChange & { pending: PendingChange };

/** A process that claims a change and then dies holds it up for this long. */
const CLAIM_MS = 30_000;
const RETRY_AFTER_MS = 5_000;
/** A sign-in or sign-out waits this long for FCM. */
const PATIENCE_MS = 2_000;

function partsOf(pending: PendingChange): { topic: string; token: string } {
  const [, topic = "", token = ""] = pending.split(" ");
  return { topic, token };
}

/**
 * The topics that users have joined. FCM knows only tokens, so the script that changes a device's user also records
 * each subscription that must change, and the record stays until FCM has confirmed it.
 */
export class UserTopics {
  readonly #redis: Redis;
  readonly #project: string;
  readonly #client: () => TopicClient;

  constructor(redis: Redis, project: string, client: () => TopicClient) {
    this.#redis = redis;
    this.#project = project;
    this.#client = client;
  }

  async of(user: string): Promise<string[]> {
    return (await this.#redis.smembers(keys.userTopicsPrefix(this.#project) + user)).sort();
  }

  /** Joins or leaves a topic for these users, and returns a result for each device that they have now. */
  async change(
    action: SubscriptionAction,
    topic: string,
    users: readonly string[],
    options?: ChangeOptions,
  ): Promise<SubscriptionResult[]> {
    const client = this.#client();
    const pending = await this.record(action, topic, users);
    // Each attempt claims its changes anew, so a retry never subscribes a device that has signed out since.
    const attempt = async (left: readonly PendingChange[]): Promise<[PendingChange, SubscriptionVerdict][]> =>
      (await this.#apply(left)).map(([change, verdict]) => [change.pending, verdict]);
    const verdicts = await client.withRetries(pending, attempt, options);
    return verdicts.map(([change, verdict]) => resultOf(partsOf(change).token, verdict));
  }

  /** Joins or leaves a topic for these users, and leaves it to a worker to tell FCM. */
  async record(
    action: SubscriptionAction,
    topic: string,
    users: readonly string[],
  ): Promise<PendingChange[]> {
    const pending: PendingChange[][] = [];
    for (const some of slices(users))
      pending.push((await changeUserTopic(this.#redis, this.#project, action, topic, ...some)) as string[]);
    return pending.flat();
  }

  /** Whether any user of the project has ever joined a topic. */
  async areInUse(): Promise<boolean> {
    return (await this.#redis.exists(keys.usesTopics(this.#project))) === 1;
  }

  /** Makes changes that were just recorded. If FCM is slow or this process has no key, a worker makes them. */
  async tryNow(pending: readonly PendingChange[]): Promise<void> {
    if (pending.length === 0) return;
    await Promise.race([this.#apply(pending).catch(() => {}), delay(PATIENCE_MS, undefined, { ref: false })]);
  }

  /** Tries each change that is due. Throws if FCM did not make one, which is then tried again later. */
  async applyDue(): Promise<void> {
    while (await this.#redis.exists(keys.topicChanges(this.#project))) {
      const verdicts = await this.#applySlice([]);
      for (const [{ action, topic }, verdict] of verdicts)
        if (!isSettled(verdict))
          throw new Error(`A device has yet to ${action} (${topic}). ${verdict.message}`);
      if (verdicts.length < SLICE_SIZE) return;
    }
  }

  /**
   * Makes the changes that wait for the topics of a send, whose address is a topic or a condition. Returns why the
   * send must wait, if a device that has changed hands is still subscribed.
   */
  async catchUp(address: string): Promise<RetryableFailure | undefined> {
    const topics = new Set(address.split(/['"]/));
    const pages = this.#redis.zscanStream(keys.topicChanges(this.#project), { count: SLICE_SIZE });
    for await (const membersAndScores of pages as AsyncIterable<string[]>) {
      const pending = membersAndScores.filter(
        (change) => change.includes(" ") && topics.has(partsOf(change).topic),
      );
      for (const [{ action }, verdict] of await this.#apply(pending)) {
        if (action === "subscribe" || isSettled(verdict)) continue;
        const message = `A device that has left its user is still subscribed. ${verdict.message}`;
        return { outcome: "retry", code: verdict.code, message };
      }
    }
    return undefined;
  }

  async #apply(pending: readonly PendingChange[]): Promise<[Claimed, SubscriptionVerdict][]> {
    return (await Promise.all([...slices(pending)].map((slice) => this.#applySlice(slice)))).flat();
  }

  /** Tries each change once. With an empty list, it takes the changes that are due. */
  async #applySlice(pending: readonly PendingChange[]): Promise<[Claimed, SubscriptionVerdict][]> {
    const client = this.#client();
    const reply = await claimTopicChanges(this.#redis, this.#project, CLAIM_MS, SLICE_SIZE, ...pending);
    const [claimedUntil, claimed] = reply as [number, [PendingChange, SubscriptionAction][]];
    const verdicts = await client.attempt(
      claimed.map(([pending, action]) => ({ pending, action, ...partsOf(pending) })),
    );
    const results = verdicts.flatMap(([{ pending, action }, verdict]) => [
      pending,
      isSettled(verdict) ? action : "",
    ]);
    if (results.length > 0)
      await settleTopicChanges(this.#redis, this.#project, claimedUntil, RETRY_AFTER_MS, ...results);
    return verdicts;
  }
}
