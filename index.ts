export {
  openQueue,
  type PushQueue,
  type PushWorker,
  type QueueOptions,
  startWorker,
} from "./queues/queue.js";
export type { SendSummary } from "./queues/sends/record.js";
export { InputError, PushtapError } from "./src/errors.js";
export type {
  EventName,
  EventPayload,
  GeneratedEvents,
  NamedEvent,
  NativeEvents,
} from "./src/events/types.js";
export type { Outcome, RecipientResult, Summary } from "./src/fcm/outcome.js";
export type { SendRequest, Target } from "./src/fcm/request.js";
export { createSender, type Sender } from "./src/fcm/sender.js";
export type { SenderOptions } from "./src/fcm/settings.js";
