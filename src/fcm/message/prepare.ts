import { InputError } from "../../errors.js";
import { type FieldNamer, parseInput } from "../../parseInput.js";
import type { AddressKind } from "../request/addresses.js";
import type { Platform } from "../request/device.js";
import { isRecord } from "../request/phpShapes.js";
import {
  inBatches,
  type RecipientBatches,
  type Source,
  type TokenSource,
  tokenBatches,
} from "../request/recipients.js";
import { type ParsedPush, type ParsedTarget, pushSchema, requestSchema } from "../request/request.js";
import { parsedEntries } from "../request/sendJson.js";
import type { ManyRequest } from "../request/types.js";
import { buildContent, type Content, checkNotEmpty, contentFor } from "./content.js";
import { type EntryReader, entryReader } from "./personal.js";
import type { Audience, PreparedSend, Schedule } from "./preparedSend.js";
import { checkSize } from "./size.js";
import { checkTrackable } from "./tracking.js";
import { contentWarnings, scheduleWarnings, topicWarnings } from "./warnings.js";

export type * from "./preparedSend.js";

/** A program's lists may be generators or streams. */
type AnyTarget = Omit<ParsedTarget, "tokens" | "fids" | "each"> & {
  tokens?: TokenSource;
  fids?: TokenSource;
  each?: Source<unknown>;
};

function audienceOf(to: AnyTarget, platform: Platform | undefined): Audience {
  for (const kind of ["token", "fid", "topic", "condition"] as const) {
    const address = to[kind];
    if (address !== undefined) return { kind, address };
  }
  if (to.tokens) return { kind: "list", batches: tokenBatches(to.tokens) };
  if (to.fids) return { kind: "list", batches: tokenBatches(to.fids, "fid") };
  if (to.all) return { kind: "all", platform };
  return { kind: "users", users: to.user === undefined ? [...new Set(to.users)] : [to.user], platform };
}

function scheduleOf({ at, delay, expiresAt }: ParsedPush): Schedule {
  if (at !== undefined && delay !== undefined) {
    throw new InputError("INVALID_REQUEST", `Give a time ("at") or a delay, not both.`);
  }
  if (at !== undefined && expiresAt !== undefined && expiresAt <= at) {
    throw new InputError("INVALID_REQUEST", "The send would expire before it is due. Move its expiry later.");
  }
  return { at, delayMs: delay === undefined ? undefined : Math.round(delay * 1000), expiresAt };
}

function checkedContent(push: ParsedPush, isPersonal: boolean): Content {
  const content = buildContent(push, isPersonal);
  checkSize(push.track ? contentFor(content, {}) : content);
  for (const locale of Object.keys(content.translations ?? {}))
    checkSize(contentFor(content, { locale }), `The message for "${locale}"`);
  return content;
}

function prepare(push: ParsedPush, audience: Audience): PreparedSend {
  const { kind } = audience;
  if (push.platform && kind !== "users" && kind !== "all") {
    throw new InputError(
      "INVALID_REQUEST",
      "A platform narrows a send to users or to all devices. Other recipients have no known platform.",
    );
  }
  const content = checkedContent(push, false);
  // A key whose value is null is left out of the message, but the request is not empty for that.
  if (!Object.values(push.data ?? {}).includes(null)) checkNotEmpty(push, content);
  checkTrackable(push.track, content);
  const warnings = [...contentWarnings(push, content), ...scheduleWarnings(push.at)];
  if (kind === "topic" || kind === "condition") {
    warnings.push(...topicWarnings(content));
    if (push.translations)
      warnings.push("A topic's subscribers have no known locale, so all get the request's own text.");
  }
  return { audience, content, schedule: scheduleOf(push), project: push.project, warnings };
}

/** Checks a push whose recipients bring fields of their own. `batchesOf` makes them from entries. */
export function preparePersonal(
  push: ParsedPush,
  batchesOf: (read: EntryReader) => RecipientBatches,
): PreparedSend {
  const content = checkedContent(push, true);
  const warnings = scheduleWarnings(push.at);
  const batches = batchesOf(entryReader(push, content, warnings));
  const audience = { kind: "list", batches, isPersonal: true, platform: push.platform } as const;
  return { audience, content, schedule: scheduleOf(push), project: push.project, warnings };
}

export function parsePush(push: unknown, nameField?: FieldNamer): ParsedPush {
  return parseInput(pushSchema, push, "INVALID_REQUEST", nameField);
}

/** Checks a send request from outside. Throws an `InputError` for whatever FCM would refuse. */
export function prepareRequest(request: unknown, nameField?: FieldNamer): PreparedSend {
  return prepareParsed(parseInput(requestSchema, request, "INVALID_REQUEST", nameField));
}

/** Checks a request that has already passed `requestSchema`. */
export function prepareParsed(request: ParsedPush & { to: AnyTarget }): PreparedSend {
  const { each } = request.to;
  if (each)
    return preparePersonal(request, (read) =>
      inBatches(Array.isArray(each) ? parsedEntries(each) : each, read),
    );
  return prepare(request, audienceOf(request.to, request.platform));
}

/** Checks a push whose recipients arrive as a stream. */
export function prepareStreamed(
  push: unknown,
  batches: RecipientBatches,
  nameField?: FieldNamer,
): PreparedSend {
  return prepare(parsePush(push, nameField), { kind: "list", batches });
}

/** Checks a program's request, whose `tokens`, `fids` or `each` may be any iterable. */
export function prepareMany(request: ManyRequest): PreparedSend {
  const { to, ...push }: Partial<ManyRequest> = request ?? {};
  const [[name, list] = [], second] = isRecord(to) ? Object.entries(to) : [];
  const isIterable = list instanceof Object && (Symbol.iterator in list || Symbol.asyncIterator in list);
  if (second || !isIterable || !(name === "tokens" || name === "fids" || name === "each"))
    return prepareRequest(request);
  return prepareParsed({ ...parsePush(push), to: { [name]: list } });
}

export function addressKindOf(audience: Audience): AddressKind {
  return "address" in audience ? audience.kind : "token";
}
