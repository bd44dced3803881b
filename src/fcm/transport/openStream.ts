import { AsyncResource } from "node:async_hooks";
import type { ClientHttp2Session, ClientHttp2Stream, OutgoingHttpHeaders } from "node:http2";

type Callback = (...args: unknown[]) => unknown;

function bindPlainly(this: AsyncResource, callback: Callback, thisArg?: unknown): Callback {
  const resource = this;
  return function (this: unknown, ...args) {
    return resource.runInAsyncScope(callback, thisArg ?? this, ...args);
  };
}

/**
 * `session.request`, at two thirds of the CPU. For every request Node binds a private callback and gives it two
 * deprecated accessors (DEP0172), which nothing reads and which burden the garbage collector. The plain `bind`
 * stands in only during this synchronous call, so the rest of the program never meets it.
 */
export function openStream(session: ClientHttp2Session, headers: OutgoingHttpHeaders): ClientHttp2Stream {
  const prototype: { bind: unknown } = AsyncResource.prototype;
  const { bind } = prototype;
  Reflect.set(prototype, "bind", bindPlainly);
  try {
    return session.request(headers);
  } finally {
    Reflect.set(prototype, "bind", bind);
  }
}
