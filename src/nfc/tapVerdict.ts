import { PushtapError } from "../errors.js";
import { isRandomUid } from "./readers/tagLink.js";
import type { TagReading } from "./reading.js";
import type { KeyRing } from "./sun/keys.js";
import { looksSigned } from "./sun/layouts.js";
import { type Tap, verifyLink } from "./sun/verify.js";

/** What the link of a tag on a reader proves. Only a service that remembers taps can tell a replay. */
export type TapVerdict =
  | { verdict: "unsigned" | "unchecked" | "forged"; tap?: undefined }
  | { verdict: "genuine" | "reusable" | "copied"; tap: Tap };

export function judgeTap({ records, tagId, sun }: TagReading, keys: KeyRing | undefined): TapVerdict {
  const links = records.flatMap((record) => ("uri" in record ? [record.uri] : []));
  const link = links.find(looksSigned);
  if (!link) return { verdict: sun ? "unchecked" : "unsigned" };
  if (!keys) return { verdict: "unchecked" };
  try {
    const tap = verifyLink(link, keys);
    // An NTAG 424 can hide behind a random UID, which then says nothing.
    const isCopied = tap.uid !== tagId && !(sun && isRandomUid(Buffer.from(tagId, "hex")));
    return { verdict: isCopied ? "copied" : tap.counter === 0 ? "reusable" : "genuine", tap };
  } catch (error) {
    if (!(error instanceof PushtapError)) throw error;
    return { verdict: error.code === "TAP_FORGED" ? "forged" : "unchecked" };
  }
}
