import { InputError } from "../../errors.js";
import { parseInput } from "../../parseInput.js";
import type { Problem } from "../request/outcome.js";
import { isRecord } from "../request/phpShapes.js";
import type { OwnFields, Recipient } from "../request/recipients.js";
import { entrySchema, type ParsedPush, userSchema } from "../request/request.js";
import { type Content, checkNotEmpty, contentFor, displayFor } from "./content.js";
import { dataPatcher } from "./data.js";
import { checkSize } from "./size.js";
import { checkTrackable } from "./tracking.js";
import { addWarnings, contentWarnings } from "./warnings.js";

/** Makes the recipient for one entry of a personal send. It never throws for a bad entry. */
export type EntryReader = (entry: unknown, row: number) => Recipient;

/** Turns the `InputError` of one entry into that entry's failure. */
export function refusalOf(error: unknown): Problem {
  if (!(error instanceof InputError)) throw error;
  return { code: error.code === "MESSAGE_TOO_LARGE" ? error.code : "INVALID_ENTRY", message: error.message };
}

function addressOf(entry: unknown): string {
  const address = isRecord(entry) ? (entry.token ?? entry.fid) : undefined;
  return typeof address === "string" ? address : "";
}

/** Checks each entry's whole message as a request's is checked, and adds what it finds to `warnings`. */
export function entryReader(push: ParsedPush, content: Content, warnings: string[]): EntryReader {
  const patchFor = dataPatcher(push, content.data);

  function read(given: unknown, row: number): Recipient {
    if (given instanceof InputError) throw given;
    const entry = parseInput(entrySchema, given, "INVALID_REQUEST");
    const { token, fid, user, locale, title, body, badge } = entry;
    const own: OwnFields = {};
    if (title !== undefined) own.title = title;
    if (body !== undefined) own.body = body;
    if (badge !== undefined) own.badge = badge;
    const data = patchFor(entry);
    if (data) own.data = data;

    const recipient: Recipient = { row, token: token ?? fid ?? "" };
    if (fid !== undefined) recipient.kind = "fid";
    if (user !== undefined) recipient.user = user;
    if (locale !== undefined) recipient.locale = locale;
    if (Object.keys(own).length > 0) recipient.own = own;

    const message = contentFor(content, recipient);
    const display = displayFor(content, recipient);
    checkNotEmpty(display, message);
    checkTrackable(push.track, message);
    checkSize(message);
    addWarnings(warnings, contentWarnings(display, message));
    return recipient;
  }

  return (entry, row) => {
    try {
      return read(entry, row);
    } catch (error) {
      const user = isRecord(entry) ? userSchema.safeParse(entry.user).data : undefined;
      return { row, token: addressOf(entry), user, refusal: refusalOf(error) };
    }
  };
}
