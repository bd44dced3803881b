import { decodeMessage, NdefError } from "../ndef/index.js";
import { NfcError } from "./nfcError.js";
import type { MasterKeys } from "./sun/keys.js";
import { type ChipNeeds, chipsThatFit } from "./tags/capacities.js";
import type { NdefStore, Step, SunFeature, Tag, TagContent, TagMessage } from "./tags/tag.js";
import { unlessRefused } from "./tags/writeErrors.js";
import { MIRRORED } from "./template.js";
import type { WriteSteps } from "./writeOptions.js";

const IS_EMPTY = "its message is empty";

function unusable({ chip }: Tag, content: TagContent): NfcError {
  if (content.state === "foreign")
    return new NfcError(
      "NOT_SUPPORTED",
      `This ${chip} cannot hold NDEF: ${content.reason}. Use another tag.`,
    );
  const message = `This ${chip} is blank, and has to be formatted for NDEF first, which cannot be undone.`;
  return new NfcError("NOT_SUPPORTED", message, { remedy: "formatTag" });
}

function requireRoom(tag: Tag, capacity: number, bytes: number, needs: ChipNeeds): void {
  if (bytes <= capacity) return;
  const roomier = chipsThatFit(bytes, needs).filter((name) => name !== tag.chip);
  const choice = roomier.find((name) => /^NTAG21[356]/.test(name)) ?? roomier[0];
  throw new NfcError(
    "MESSAGE_TOO_LARGE",
    `The message takes ${bytes} bytes, but this ${tag.chip} holds ${capacity}. ` +
      `Nothing was changed; shorten it${choice ? ` or use a larger tag, such as ${choice}` : ""}.`,
  );
}

/** Warns of chips that some phones cannot read, whatever they hold. */
function chipWarnings(chip: string): string[] {
  return chip.includes("Classic")
    ? [`iPhones and some Android phones cannot read a ${chip}. An NTAG works on all.`]
    : [];
}

function storeOf(tag: Tag): NdefStore {
  if (tag.content.state !== "ndef") throw unusable(tag, tag.content);
  return tag.content.store;
}

function unsupported({ chip }: Tag, action: string, reason: string): never {
  throw new NfcError(
    "NOT_SUPPORTED",
    `pushtap cannot ${action} this ${chip}: ${reason}. Nothing was changed.`,
  );
}

function lockOf(tag: Tag): Step {
  const reason = tag.family === "type4" ? "that takes its secret keys" : "its lock bits are unknown";
  return tag.lock ?? unsupported(tag, "lock", reason);
}

function passwordOf(tag: Tag): NonNullable<Tag["password"]> {
  return (
    tag.password ?? unsupported(tag, "set or remove a password on", "that needs an NTAG21x or Ultralight EV1")
  );
}

function sunOf(tag: Tag): SunFeature {
  return tag.sun ?? unsupported(tag, "use signed links on", "that needs an NTAG 424 DNA");
}

/** Says why a phone would find nothing of use in these bytes, if that is so. */
export function messageFault(message: Buffer): string | undefined {
  try {
    const records = decodeMessage(message);
    if (records.every(({ type }) => type === "empty")) return IS_EMPTY;
    const broken = records.find((record) => record.type === "unknown" && record.error);
    return broken && "a record of its message is broken";
  } catch (error) {
    if (error instanceof NdefError) return "its message is broken";
    throw error;
  }
}

/** Whether a write would replace something. A message that is broken or cannot be read counts too. */
export async function holdsMessage({ content }: Tag): Promise<boolean> {
  if (content.state !== "ndef") return false;
  const message = await unlessRefused(content.store.read());
  return !message || messageFault(message) !== IS_EMPTY;
}

/** Whether bytes that were read are this message, apart from what the chip fills in. */
export function isSameMessage(found: Buffer, { bytes, live }: TagMessage): boolean {
  const fixed = Buffer.from(found);
  if (live) bytes.copy(fixed, live.offset, live.offset, live.offset + live.length);
  return fixed.equals(bytes);
}

export interface Written {
  capacity: number;
  warnings: string[];
}

/**
 * Writes and reads back, then protects and locks. Everything is checked before the first write.
 * `beforeCommit` runs just before the message becomes visible.
 */
export async function writeTag(
  tag: Tag,
  message: TagMessage,
  { onlyEmpty, format, protect, lock, masterKeys }: WriteSteps,
  beforeCommit?: () => Promise<void>,
): Promise<Written> {
  const { content } = tag;
  if (content.state === "foreign" || (content.state === "blank" && !format)) throw unusable(tag, content);
  if (onlyEmpty && (await holdsMessage(tag)))
    throw new NfcError("TAG_IN_USE", "This tag already holds a message. Nothing was changed.");
  const sun = masterKeys && sunOf(tag);
  const mirror = message.live?.kind === "sun" ? undefined : message.live?.kind;
  if (mirror && !tag.mirrors?.includes(mirror)) {
    unsupported(
      tag,
      `mirror ${MIRRORED[mirror].placeholder} on`,
      "that needs an NTAG213, NTAG215 or NTAG216",
    );
  }
  const capacity = content.state === "blank" ? content.capacity : content.store.capacity;
  requireRoom(tag, capacity, message.bytes.length, { mirror, protect, lock, sun });
  if (sun) {
    await sun.setUp(masterKeys, message, beforeCommit);
    return { capacity, warnings: [] };
  }
  const fault = lock && messageFault(message.bytes);
  if (fault) unsupported(tag, "lock", fault);
  const steps = [
    protect && passwordOf(tag).set(protect.password, protect.protection),
    lock && lockOf(tag),
  ].filter((step) => !!step);
  for (const step of steps) await step.check();

  const before = await tag.settings?.();
  // A tag that was pulled while it was being locked may take no more writes, and needs none.
  const held =
    lock && content.state === "ndef" && !content.store.problem && (await unlessRefused(content.store.read()));
  if (held && before?.mirror === mirror && isSameMessage(held, message)) await beforeCommit?.();
  else
    await (content.state === "blank" ? await content.format() : content.store).write(message, beforeCommit);
  for (const step of steps) await step.apply();

  const warnings = chipWarnings(tag.chip);
  if (before?.mirror && !(await tag.settings?.())?.mirror) {
    warnings.push("The tag's mirror lay inside the new message, and was switched off.");
  }
  if ((protect?.protection ?? before?.protection) === "read") {
    warnings.push("A password protects this tag against reading, so a phone may find nothing on it.");
  }
  return { capacity, warnings };
}

/** With `masterKeys`, this also restores a signing tag's factory keys and settings. */
export async function eraseTag(tag: Tag, masterKeys?: MasterKeys): Promise<void> {
  await (masterKeys ? sunOf(tag).undo(masterKeys) : storeOf(tag).erase());
}

async function run(step: Step): Promise<void> {
  await step.check();
  await step.apply();
}

export async function lockTag(tag: Tag): Promise<void> {
  const store = storeOf(tag);
  const step = lockOf(tag);
  const fault = store.problem ? "phones find no message on it" : messageFault(await store.read());
  if (fault) unsupported(tag, "lock", `${fault}, which a lock would make permanent`);
  await run(step);
}

/** Without `protect`, this removes the password. */
export function protectTag(tag: Tag, protect: WriteSteps["protect"]): Promise<void> {
  return run(protect ? passwordOf(tag).set(protect.password, protect.protection) : passwordOf(tag).remove());
}
