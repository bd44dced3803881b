export const queueErrors = {
  IDEMPOTENCY_CONFLICT: "The idempotency key was already used for a different request.",
  INVALID_JOB: "A BullMQ job's data is not in the form that its name requires.",
  OLDER_WORKER: "One user cannot be taken out of a send while a worker of an older release runs.",
  SEND_NOT_DONE: "Only a send that is done can be retried, and this one is unfinished or cancelled.",
  SEND_NOT_FOUND: "No send has this id. A finished send expires after `PUSHTAP_KEEP_HOURS`.",
  UNKNOWN_JOB: "A job in pushtap's queue has a name other than `send`.",
};
