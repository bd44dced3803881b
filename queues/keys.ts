/** The version of everything in Redis: these keys, their values and the jobs. See docs/storage.md. */
export const FORMAT_VERSION = 1;

/** The keys that TypeScript names. Those that only scripts use are named in `queues/lua`. */
export const keys = {
  format: "pushtap:format",
  deployment: "pushtap:deployment",

  send: (id: string) => `pushtap:send:${id}`,
  chunks: (id: string) => `pushtap:send:${id}:chunks`,
  /** The names of the chunks that workers are sending now. */
  claimed: (id: string) => `pushtap:send:${id}:claimed`,
  /** `list` is a `ResultList`. */
  results: (id: string, list: string) => `pushtap:send:${id}:${list}`,
  /** The users of an older release's send to many of them. */
  users: (id: string) => `pushtap:send:${id}:users`,
  /** By "u" and a user's id. */
  outcomes: (id: string) => `pushtap:send:${id}:outcomes`,
  excluded: (id: string) => `pushtap:send:${id}:excluded`,
  stagedChunks: (stage: string) => `pushtap:stage:${stage}:chunks`,
  stagedRejected: (stage: string) => `pushtap:stage:${stage}:rejected`,
  /** Unfinished sends, by the time at which a worker next makes sure that each has a job. */
  openSends: "pushtap:sends:open",
  /** This and the next two indexes hold sends by the time at which each starts. */
  recentSends: "pushtap:sends:recent",
  unfinishedSends: "pushtap:sends:unfinished",
  cancelledSends: "pushtap:sends:cancelled",
  sendsOfUser: (user: string) => `pushtap:sends:user:${user}`,
  /** Set once the sends of the first release are in those indexes. */
  sendsIndexed: "pushtap:sends:indexed",
  totals: "pushtap:totals",

  pause: (project: string) => `pushtap:pause:${project}`,
  workers: "pushtap:workers",
  webhooksWanted: "pushtap:webhooks:wanted",
  webhookOutbox: "pushtap:webhooks:outbox",

  devices: (project: string) => `pushtap:devices:${project}`,
  /** Followed by the user's id. */
  userTopicsPrefix: (project: string) => `pushtap:devices:${project}:topics:`,
  usesTopics: (project: string) => `pushtap:devices:${project}:usesTopics`,
  /** Followed by the user's id. */
  removedPrefix: (project: string) => `pushtap:devices:${project}:removed:`,
  /** The projects that devices were registered in. */
  projects: "pushtap:projects",
  /** Subscriptions that FCM has yet to change, by the time of their next attempt. */
  topicChanges: (project: string) => `pushtap:devices:${project}:topicChanges`,
} as const;
