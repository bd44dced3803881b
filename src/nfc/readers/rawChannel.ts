import type { Card } from "./readerHub.js";

/** A way to send a chip's own commands, for which PC/SC's storage commands have no place. */
export interface RawChannel {
  /** Resolves with `undefined` if the chip refuses or stays silent, or the reader lacks this channel. */
  exchange(frame: Buffer): Promise<Buffer | undefined>;
  /** Hands the card back to the reader's standard commands. */
  leave(): Promise<void>;
}

/** The data of an answer that ends in `90 00`. */
export function accepted(answer: Buffer): Buffer | undefined {
  return answer.subarray(-2).toString("hex") === "9000" ? answer.subarray(0, -2) : undefined;
}

/** The ACR122U's PN532, through InCommunicateThru. */
export function pn532Channel(card: Card): RawChannel {
  return {
    async exchange(frame) {
      const apdu = Buffer.from([0xff, 0, 0, 0, frame.length + 2, 0xd4, 0x42, ...frame]);
      const answer = accepted(await card.transmit(apdu));
      // The reader says 90 00 whatever happened; the PN532's own status follows D5 43.
      return answer?.toString("hex", 0, 3) === "d54300" ? answer.subarray(3) : undefined;
    },
    async leave() {},
  };
}

/** Splits BER-TLV objects with one-byte tags. */
function dataObjects(data: Buffer): Map<number, Buffer> {
  const objects = new Map<number, Buffer>();
  for (let at = 0; at + 2 <= data.length; ) {
    const first = data.readUInt8(at + 1);
    const extra = first > 0x80 ? first - 0x80 : 0;
    const start = at + 2 + extra;
    if (extra > 2 || start > data.length) break;
    const end = start + (extra ? data.readUIntBE(at + 2, extra) : first);
    objects.set(data.readUInt8(at), data.subarray(start, end));
    at = end;
  }
  return objects;
}

/** The transparent session of PC/SC part 3, as the ACR1252 has it. */
export function transparentChannel(card: Card): RawChannel {
  let isOpen = false;
  const send = async (p2: number, ...data: number[]): Promise<Map<number, Buffer> | undefined> => {
    const answer = accepted(await card.transmit(Buffer.from([0xff, 0xc2, 0, p2, data.length, ...data])));
    const objects = answer && dataObjects(answer);
    return objects?.get(0xc0)?.toString("hex") === "009000" ? objects : undefined;
  };
  return {
    async exchange(frame) {
      isOpen ||= (await send(0, 0x81, 0)) !== undefined;
      return isOpen ? (await send(1, 0x95, frame.length, ...frame))?.get(0x97) : undefined;
    },
    async leave() {
      if (!isOpen) return;
      isOpen = false;
      await send(0, 0x82, 0);
    },
  };
}
