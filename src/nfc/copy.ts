import { NfcError, type Refusal, refusalOf } from "./nfcError.js";
import type { Card } from "./readers/readerHub.js";
import type { WaitOptions } from "./readerWatch.js";
import { tagIdOf } from "./reading.js";
import type { Station, StationReading, TagChange } from "./station.js";
import { messageFault, writeTag } from "./tagChanges.js";
import { announce } from "./tagSession.js";
import type { WriteSteps } from "./writeOptions.js";

export type CopyEvent =
  | ({ event: "written"; warnings: string[] } & TagChange)
  /** The original or one of its copies came again, and was left alone. */
  | { event: "repeated"; tagId: string }
  | ({ event: "failed" } & Refusal);

/** The bytes to copy. Throws `NOT_SUPPORTED` if the copies would be of no use. */
export function messageToCopy({ hex, chip, mirror, sun }: StationReading): Buffer {
  const message = Buffer.from(hex, "hex");
  const isLive =
    (mirror || sun) && "its chip changes the message at each tap, and a copy would pose as this tag";
  const fault = messageFault(message) ?? isLive;
  if (fault) throw new NfcError("NOT_SUPPORTED", `This ${chip} cannot be copied: ${fault}.`);
  return message;
}

/** Writes `bytes` to each new tag that comes. It ends by throwing `TIMEOUT` or `CANCELLED`. */
export async function* copyToNextTags(
  station: Station,
  original: { tagId: string; bytes: Buffer },
  steps: WriteSteps,
  wait: WaitOptions,
): AsyncGenerator<CopyEvent> {
  // Tags that already lie on other readers were not put there to be written.
  const handled = new WeakSet<Card>(station.readers.present().map(({ card }) => card));
  const holders = new Set([original.tagId]);
  for (;;) {
    const [presence] = await station.readers.waitFor(wait, (card) => !handled.has(card));
    handled.add(presence.card);
    const event = await station
      .change(presence, steps.passwords, async (tag): Promise<CopyEvent> => {
        const tagId = tagIdOf(tag);
        if (holders.has(tagId)) return { event: "repeated", tagId };
        const { warnings } = await writeTag(tag, { bytes: original.bytes }, steps);
        holders.add(tagId);
        return {
          event: "written",
          tagId,
          chip: tag.chip,
          reader: presence.reader,
          simulated: station.simulated,
          warnings,
        };
      })
      .catch((error: unknown): CopyEvent => ({ event: "failed", ...refusalOf(error) }));
    await announce(presence, event.event === "written" ? "success" : "failure");
    yield event;
  }
}
