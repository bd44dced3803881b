export type { Device, DevicePage } from "./queues/devices/device.js";
export type { DeviceBinding, DeviceQuery, Devices, ProjectOption } from "./queues/devices/deviceClient.js";
export {
  openQueue,
  type PushQueue,
  type PushWorker,
  type QueueOptions,
  type QueueSendOptions,
  startWorker,
} from "./queues/queue.js";
export type { SendSummary } from "./queues/sends/record.js";
export type { Forgotten, RemovedDevice, UserRecord, UserSend } from "./queues/users/shapes.js";
export type { Users } from "./queues/users/userClient.js";
export type { WorkerEmitter, WorkerEvents } from "./queues/worker/events.js";
export { ErrorCode } from "./src/errorCodes/index.js";
export { OutcomeCode } from "./src/errorCodes/outcomes.js";
export { InputError, PushtapError } from "./src/errors.js";
export type {
  EventName,
  EventPayload,
  GeneratedEvents,
  NamedEvent,
  NativeEvents,
} from "./src/events/types.js";
export type { SenderOptions } from "./src/fcm/account/settings.js";
export {
  createSender,
  type Sender,
  type SendManyOptions,
  type SendOptions,
} from "./src/fcm/delivery/sender.js";
export type { Platform } from "./src/fcm/request/device.js";
export type { Outcome, Problem, RecipientResult, Summary } from "./src/fcm/request/outcome.js";
export type {
  AndroidConfig,
  ApnsConfig,
  FcmOptions,
  WebpushConfig,
} from "./src/fcm/request/platformConfig.js";
export type { Source, TokenSource } from "./src/fcm/request/recipients.js";
export type {
  EachEntry,
  ManyRequest,
  SendRequest,
  SingleTarget,
  Target,
  Translation,
} from "./src/fcm/request/types.js";
