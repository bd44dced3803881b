import { classicCapacity, classicName } from "./classic.js";
import type { Mirror } from "./tag.js";
import { capacityOf } from "./tlvLayout.js";
import { TYPE2_CHIPS, type2Capacity } from "./type2/chips.js";
import { NTAG_424 } from "./type4.js";
import { formattedSize, TYPE5_CHIPS } from "./type5.js";

export interface ChipCapacity {
  name: string;
  /** The longest message in bytes, as the chip is sold or as formatting leaves it. */
  capacity: number;
}

/** What a chip has to do besides holding the message. Any truthy value asks for that step. */
export interface ChipNeeds {
  mirror?: Mirror | undefined;
  protect?: unknown;
  lock?: unknown;
  sun?: unknown;
}

/** The chips that meet these needs, smallest first. A DESFire is missing because its owner chooses its size. */
export function chipCapacities({ mirror, protect, lock, sun }: ChipNeeds = {}): ChipCapacity[] {
  if (sun) return [NTAG_424];
  const type2 = TYPE2_CHIPS.filter(
    (chip) => (!protect || chip.config) && (!mirror || chip.mirrors?.includes(mirror)),
  ).map((chip) => ({ name: chip.name, capacity: type2Capacity(chip) }));
  const others = [
    ...(lock ? [] : [NTAG_424]),
    ...TYPE5_CHIPS.map(({ name, blocks }) => ({ name, capacity: capacityOf(formattedSize(blocks)) })),
    ...[16, 40].map((sectors) => ({ name: classicName(sectors), capacity: classicCapacity(sectors) })),
  ];
  return [...type2, ...(mirror || protect ? [] : others)].sort((a, b) => a.capacity - b.capacity);
}

/** The chips that hold a message of this many bytes. */
export function chipsThatFit(bytes: number, needs?: ChipNeeds): string[] {
  return chipCapacities(needs).flatMap(({ name, capacity }) => (capacity >= bytes ? [name] : []));
}
