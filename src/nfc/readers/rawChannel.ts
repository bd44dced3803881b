import type { Card } from "./readerHub.js";

/** A way to send a chip's own commands, for which PC/SC's storage commands have no place. */
export interface RawChannel {
  /** Resolves with `false` if the reader lacks this channel. */
  open(): Promise<boolean>;
  /** Resolves with at most one byte if the chip refuses or stays silent, and with `undefined` if the reader fails. */
  exchange(frame: Buffer, isSecret: boolean): Promise<Buffer | undefined>;
  /** Hands the card back to the reader's standard commands. Resolves with `true` if that may have reselected it. */
  close(): Promise<boolean>;
}

/** The data of an answer that ends in `90 00`. */
export function accepted(answer: Buffer): Buffer | undefined {
  return answer.subarray(-2).toString("hex") === "9000" ? answer.subarray(0, -2) : undefined;
}

const SILENCE = Buffer.alloc(0);
/** A chip's NAK reaches a PN532 as a timeout or as a frame without a checksum. */
const PN532_REFUSALS = ["d54301", "d54302"];
const [SESSION_OK, CHIP_SILENT] = ["9000", "6401"];

/** The ACR122U says 90 00 whatever happened, so the PN532's own answer must start with `success`. */
async function askPn532(
  card: Card,
  command: number[],
  success: string,
  isSecret = false,
): Promise<Buffer | undefined> {
  const apdu = Buffer.from([0xff, 0, 0, 0, command.length + 1, 0xd4, ...command]);
  const answer = accepted(await card.transmit(apdu, isSecret));
  const status = answer?.toString("hex", 0, 3) ?? "";
  if (status === success) return answer?.subarray(3);
  return PN532_REFUSALS.includes(status) ? SILENCE : undefined;
}

/** The ACR122U's PN532, through InCommunicateThru. */
export function pn532Channel(card: Card): RawChannel {
  return {
    open: async () => true,
    exchange: (frame, isSecret) => askPn532(card, [0x42, ...frame], "d54300", isSecret),
    close: async () => false,
  };
}

/** Selects the tag anew with the PN532's InListPassiveTarget, and resolves with its UID. */
export async function pn532Reselect(card: Card): Promise<Buffer | undefined> {
  const target = await askPn532(card, [0x4a, 1, 0], "d54b01");
  // The target's number, ATQA and SAK come first, then the length of the UID.
  return target?.[4] ? target.subarray(5, 5 + target[4]) : undefined;
}

/** Splits BER-TLV objects. A tag whose low five bits are set, such as 5F51, has a second byte. */
function dataObjects(data: Buffer): Map<number, Buffer> {
  const objects = new Map<number, Buffer>();
  for (let at = 0; at < data.length; ) {
    const tagSize = (data.readUInt8(at) & 0x1f) === 0x1f ? 2 : 1;
    const first = data[at + tagSize] ?? 0;
    const extra = first > 0x80 ? first - 0x80 : 0;
    const start = at + tagSize + 1 + extra;
    if (extra > 2 || start > data.length) break;
    const end = start + (extra ? data.readUIntBE(start - extra, extra) : first);
    objects.set(data.readUIntBE(at, tagSize), data.subarray(start, end));
    at = end;
  }
  return objects;
}

const [MANAGE_SESSION, EXCHANGE, SWITCH_PROTOCOL] = [0, 1, 2];
/** 100,000 µs, low byte first. Without a timer an ACR1552 waits 0.3 ms, which is too short for a write. */
const TIMER = [0x5f, 0x46, 4, 0xa0, 0x86, 0x01, 0x00];

/** The transparent session of PC/SC part 3, as the ACR1252 and ACR1552 have it. */
export function transparentChannel(card: Card, isIso15693: boolean): RawChannel {
  let isOpen = false;
  const send = async (
    p2: number,
    data: number[],
    isSecret = false,
  ): Promise<{ status?: string; frame?: Buffer }> => {
    const apdu = Buffer.from([0xff, 0xc2, 0, p2, data.length, ...data, 0]);
    const objects = dataObjects(accepted(await card.transmit(apdu, isSecret)) ?? SILENCE);
    return { status: objects.get(0xc0)?.toString("hex", 1), frame: objects.get(0x97) };
  };
  return {
    async open() {
      if (isOpen) return true;
      isOpen = (await send(MANAGE_SESSION, [0x81, 0])).status === SESSION_OK;
      // A reader that refuses to switch protocols keeps the one in which it found the tag.
      if (isOpen) await send(SWITCH_PROTOCOL, [0x8f, 2, isIso15693 ? 2 : 0, 3]);
      return isOpen;
    },
    async exchange(request, isSecret) {
      const { status, frame = SILENCE } = await send(
        EXCHANGE,
        [...TIMER, 0x95, request.length, ...request],
        isSecret,
      );
      if (status === SESSION_OK) return frame;
      return status === CHIP_SILENT ? SILENCE : undefined;
    },
    async close() {
      if (!isOpen) return false;
      isOpen = false;
      await send(MANAGE_SESSION, [0x82, 0]);
      return true;
    },
  };
}
