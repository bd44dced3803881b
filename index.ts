export { InputError, PushtapError } from "./src/errors.js";
export type {
  EventName,
  EventPayload,
  GeneratedEvents,
  NamedEvent,
  NativeEvents,
} from "./src/events/types.js";
