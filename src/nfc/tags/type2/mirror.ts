import { NfcError } from "../../nfcError.js";
import { range } from "../blockMemory.js";
import type { Mirror, TagMessage } from "../tag.js";
import type { BlockWrite, MirrorPlan } from "../tlvStore.js";
import { readOnlyError } from "../writeErrors.js";
import { Access } from "./access.js";
import { FIRST_DATA_PAGE } from "./chips.js";
import type { Type2Pages } from "./pages.js";

// CFG0 is MIRROR, an unused byte, MIRROR_PAGE and AUTH0. MIRROR holds the kind in bits 7-6 and the byte within
// the page in bits 5-4. A page above 3 switches the mirror on. It changes what reads return, and not the memory.

const KINDS = [undefined, "uid", "counter", "both"] as const;
const LENGTHS: Record<Mirror, number> = { uid: 14, counter: 6, both: 21 };

/** An NTAG210 or NTAG212 can only mirror its UID, and has no bits for the kind. */
const hasKindBits = ({ chip }: Type2Pages): boolean => chip?.mirrors?.includes("counter") ?? false;

/** The mirror that is switched on, and the address of its first byte. */
export async function currentMirror(
  pages: Type2Pages,
): Promise<{ kind: Mirror; address: number } | undefined> {
  const config = pages.chip?.config;
  const [bits = 0, , page = 0] = (config && (await pages.memory.tryBlock(config))) || [];
  const kind = hasKindBits(pages) ? KINDS[bits >> 6] : "uid";
  return kind && page >= FIRST_DATA_PAGE ? { kind, address: page * 4 + ((bits >> 4) & 3) } : undefined;
}

/** A mirror that reaches into the pages of a new message would corrupt it, and is switched off. */
export async function planMirror(
  pages: Type2Pages,
  written: number[],
  live: TagMessage["live"],
): Promise<MirrorPlan | undefined> {
  const { memory, link } = pages;
  const config = pages.chip?.config;
  const [first = 0, last = 0] = [written[0], written.at(-1)];
  const old = await currentMirror(pages);
  if (old && old.address < first) throw readOnlyError("its mirror lies over its control TLVs");
  if (!config || (!live && (!old || old.address > (last | 3)))) return undefined;

  const cfg0 = await memory.block(config);
  const setting = (bits: number, page: number): BlockWrite => [
    config,
    Buffer.of((cfg0.readUInt8(0) & 0x0f) | bits, cfg0.readUInt8(1), page, cfg0.readUInt8(3)),
  ];
  const plan: MirrorPlan = { off: old ? [setting(0, 0)] : [], on: [], shown: new Map() };
  if (!live || live.kind === "sun") return plan;

  const address = written[live.offset] ?? 0;
  if (written[live.offset + live.length - 1] !== address + live.length - 1) {
    throw new NfcError(
      "NOT_SUPPORTED",
      "Reserved bytes of this tag lie where the mirror would. Nothing was changed.",
    );
  }
  const cfg1 = await memory.block(config + 1);
  const counting = Buffer.from(cfg1).fill((cfg1.readUInt8(0) | Access.counter) & ~Access.secretCounter, 0, 1);
  if (live.kind !== "uid" && !counting.equals(cfg1)) plan.on.push([config + 1, counting]);
  const kindBits = hasKindBits(pages) ? KINDS.indexOf(live.kind) << 6 : 0;
  plan.on.push(setting(kindBits | ((address & 3) << 4), address >> 2));
  const fixed = Buffer.from(
    live.kind === "counter" ? "" : `${(await link.uid()).toString("hex").toUpperCase()}x`,
  );
  for (const index of range(0, LENGTHS[live.kind])) plan.shown.set(address + index, fixed[index]);
  return plan;
}
