import { NfcError } from "./nfcError.js";
import { type Card, CardError } from "./readers/readerHub.js";
import { signalOutcome, TagLink } from "./readers/tagLink.js";
import type { Presence } from "./readerWatch.js";
import { openTag } from "./tags/openTag.js";
import type { Tag, TagAccess } from "./tags/tag.js";

const MAX_RESETS = 3;
const turns = new WeakMap<Card, Promise<unknown>>();

/** The commands of two jobs must not interleave on one card. */
function inTurn<Result>(card: Card, job: () => Promise<Result>): Promise<Result> {
  const result = (turns.get(card) ?? Promise.resolve()).then(job, job);
  turns.set(card, result);
  return result;
}

function ignoreLoss(error: unknown): void {
  if (!(error instanceof CardError)) throw error;
}

function lostContact(purpose: "read" | "write", cause: CardError): NfcError {
  if (cause.kind === "busy") {
    const message = "Another program holds the tag and does not let go. Close that program and try again.";
    return new NfcError("READER_BUSY", message, { cause });
  }
  const problem = `Contact with the tag broke: ${cause.message}.`;
  if (purpose === "read")
    return new NfcError("READ_ERROR", `${problem} Hold it still and try again.`, { cause });
  const outcome =
    "It holds the old message, the new one or none. Hold it still and run the same command again.";
  return new NfcError("WRITE_ERROR", `${problem} ${outcome}`, { cause });
}

/**
 * Identifies the tag and does `work` on it. After a card reset the work starts again, on the same UID only.
 * `onUid` learns the UID even of a card that turns out to be of no use.
 */
export function withTag<Result>(
  { card, reader }: Presence,
  access: TagAccess,
  work: (tag: Tag, link: TagLink) => Promise<Result>,
  onUid?: (uid: Buffer) => void,
): Promise<Result> {
  return inTurn(card, async () => {
    let uid: Buffer | undefined;
    for (let resets = 0; ; resets++) {
      const link = new TagLink(card, reader);
      try {
        if (resets > 0) await link.reselect();
        const tag = await openTag(link, access);
        uid ??= tag.uid;
        if (!uid.equals(tag.uid)) throw new CardError("removed", "another tag took its place");
        return await work(tag, link);
      } catch (error) {
        if (!(error instanceof CardError)) throw error;
        if (error.kind !== "reset" || resets === MAX_RESETS) throw lostContact(access.purpose, error);
      } finally {
        if (link.knownUid) onUid?.(link.knownUid);
        await link.release().catch(ignoreLoss);
      }
    }
  });
}

/** Beeps and blinks, where the reader can and the tag is still on it. */
export function announce({ card, reader }: Presence, outcome: "success" | "failure"): Promise<void> {
  return inTurn(card, () => signalOutcome(card, reader, outcome).catch(ignoreLoss));
}
