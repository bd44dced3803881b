import { parseCondition } from "./condition.js";
import type { Recipient } from "./message.js";

const MAX_TOPICS_PER_TOKEN = 2000;
const CHANGES_PER_SECOND = 3000;

interface ProjectTopics {
  tokensByTopic: Map<string, Set<string>>;
  /** Holds every token that has ever subscribed: the devices that a negated condition can reach. */
  topicCounts: Map<string, number>;
  /** The changes that were asked for in the clock's current second. */
  quota: { second: number; used: number };
}

/** Which token listens to which topic, in each project. */
export class Subscriptions {
  readonly #projects = new Map<string, ProjectTopics>();

  add(project: string, topic: string, token: string): "added" | "present" | "too-many-topics" {
    const { tokensByTopic, topicCounts } = this.#of(project);
    const tokens = tokensByTopic.get(topic) ?? new Set();
    const count = topicCounts.get(token) ?? 0;
    if (tokens.has(token)) return "present";
    if (count >= MAX_TOPICS_PER_TOKEN) return "too-many-topics";
    tokensByTopic.set(topic, tokens.add(token));
    topicCounts.set(token, count + 1);
    return "added";
  }

  /** Whether there was a subscription. */
  remove(project: string, topic: string, token: string): boolean {
    const { tokensByTopic, topicCounts } = this.#of(project);
    if (!tokensByTopic.get(topic)?.delete(token)) return false;
    topicCounts.set(token, (topicCounts.get(token) ?? 1) - 1);
    return true;
  }

  /** Counts one change towards the project's quota, and returns whether it fits. */
  takeQuota(project: string, now = Date.now()): boolean {
    const { quota } = this.#of(project);
    const second = Math.floor(now / 1000);
    if (quota.second !== second) Object.assign(quota, { second, used: 0 });
    return ++quota.used <= CHANGES_PER_SECOND;
  }

  /** The tokens that a topic or a condition stands for. */
  audience(project: string, recipient: Recipient): string[] {
    const { tokensByTopic, topicCounts } = this.#of(project);
    if ("topic" in recipient) return [...(tokensByTopic.get(recipient.topic) ?? [])];
    const condition = "condition" in recipient ? parseCondition(recipient.condition) : undefined;
    if (!condition) return [];
    return [...topicCounts.keys()].filter((token) =>
      condition((topic) => tokensByTopic.get(topic)?.has(token) ?? false),
    );
  }

  list(): { project: string; topic: string; tokens: string[] }[] {
    return [...this.#projects].flatMap(([project, { tokensByTopic }]) =>
      [...tokensByTopic]
        .filter(([, tokens]) => tokens.size > 0)
        .map(([topic, tokens]) => ({ project, topic, tokens: [...tokens] })),
    );
  }

  clear(): void {
    this.#projects.clear();
  }

  #of(project: string): ProjectTopics {
    const topics = this.#projects.get(project) ?? {
      tokensByTopic: new Map(),
      topicCounts: new Map(),
      quota: { second: 0, used: 0 },
    };
    this.#projects.set(project, topics);
    return topics;
  }
}
