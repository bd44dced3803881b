import { createCipheriv, createDecipheriv, randomBytes } from "node:crypto";
import { crc32 } from "node:zlib";
import { cmac } from "@noble/ciphers/aes.js";
import { bytes } from "./chip.js";
import { CONTAINER_BYTES, Type4Chip } from "./type4Chip.js";

const DESIGN = {
  version: "04040230001105",
  container: "0017 20 0100 00ff 0406 e104 0100 0000 0506 e105 0080 8283",
};
const [OK, DENIED, BAD_MAC, BAD_PARAMETER, NOT_AUTHENTICATED] = ["9100", "919d", "911e", "919e", "91ae"].map(
  bytes,
) as [Buffer, Buffer, Buffer, Buffer, Buffer];
/** In `hidden`: five keys, each followed by its version; the read counter; the file settings, after their length. */
const [KEY_SIZE, COUNTER_AT, SETTINGS_AT] = [17, 85, 88];

const join = (...parts: (Uint8Array | string)[]): Buffer =>
  Buffer.concat(parts.map((part) => (typeof part === "string" ? bytes(part) : part)));
const mac = (key: Uint8Array, data: Buffer): Buffer => Buffer.from(cmac(data, key));
const truncated = (full: Buffer): Buffer =>
  Buffer.from([1, 3, 5, 7, 9, 11, 13, 15].map((at) => full.readUInt8(at)));
const turned = (value: Buffer): Buffer => join(value.subarray(1), value.subarray(0, 1));
const encipher = (key: Buffer, data: Buffer): Buffer =>
  createCipheriv("aes-128-cbc", key, Buffer.alloc(16)).setAutoPadding(false).update(data);
const decipher = (key: Buffer, data: Buffer, iv: Buffer = Buffer.alloc(16)): Buffer =>
  createDecipheriv("aes-128-cbc", key, iv).setAutoPadding(false).update(data);

interface Session {
  keyNumber: number;
  encKey: Buffer;
  macKey: Buffer;
  id: Buffer;
  commands: Buffer;
}

/** An NTAG 424 DNA, with AES authentication, and SDM in the form with encrypted PICC data and a MAC. */
export class Ntag424Chip extends Type4Chip {
  readonly hidden = Buffer.alloc(SETTINGS_AT + 16);
  #challenge: { keyNumber: number; random: Buffer } | undefined;
  #session: Session | undefined;
  /** The NDEF file as this tap shows it. Any command but a read starts a new tap. */
  #shown: Buffer | undefined;

  constructor(model: string, uid: Buffer) {
    super(model, DESIGN, uid);
  }

  override activate(): void {
    super.activate();
    this.#challenge = this.#session = this.#shown = undefined;
  }

  override exchange(apdu: Buffer): Buffer {
    const [apduClass, instruction = 0, , , length = 0] = apdu;
    const challenge = this.#challenge;
    this.#challenge = undefined;
    if (instruction !== 0xb0) this.#shown = undefined;
    const isOwn = [0x71, 0x64, 0xf5, 0x5f, 0xc4].includes(instruction) || (instruction === 0xaf && challenge);
    if (apduClass !== 0x90 || !isOwn) return this.#iso(apdu);
    if (this.selected === "nothing") return DENIED;
    if (apdu.length !== length + 6) return bytes("917e");
    const data = apdu.subarray(5, -1);
    if (challenge && instruction === 0xaf)
      return this.#finishAuthentication(challenge.keyNumber, challenge.random, data);
    if (instruction === 0x71) return this.#startAuthentication(data[0] ?? 0);
    if (this.#session || instruction === 0x5f || instruction === 0xc4)
      return this.#secured(instruction, data);
    if (instruction === 0x64) return join(this.#keyEntry(data[0] ?? 0).subarray(16), OK);
    const settings = this.#settings;
    return data[0] === 2 ? join("00", settings.subarray(0, 3), "000100", settings.subarray(3), OK) : DENIED;
  }

  get #settings(): Buffer {
    const length = this.hidden.readUInt8(SETTINGS_AT);
    return length ? this.hidden.subarray(SETTINGS_AT + 1, SETTINGS_AT + 1 + length) : bytes("00e0ee");
  }

  #keyEntry(number: number): Buffer {
    return this.hidden.subarray(number * KEY_SIZE, (number + 1) * KEY_SIZE);
  }

  #key(number: number): Buffer {
    return this.#keyEntry(number).subarray(0, 16);
  }

  #iso(apdu: Buffer): Buffer {
    const [, instruction] = apdu;
    const [option = 0, readWrite = 0, readAndWrite = 0] = this.#settings;
    const isFree = (right: number): boolean => !this.#session && (right === 0xe || readWrite >> 4 === 0xe);
    if (instruction === 0xa4) this.#session = undefined;
    const onFile = this.selected === "ndef";
    if (onFile && instruction === 0xd6 && !isFree(readAndWrite & 15)) return bytes("6982");
    if (onFile && instruction === 0xb0 && !isFree(readAndWrite >> 4)) return bytes("6982");
    const answer = super.exchange(apdu);
    // With SDM on but no key that may read, as on a wiped Bolt Card, nothing is mirrored.
    if (!onFile || instruction !== 0xb0 || !(option & 0x40) || this.#settings[5] === 0xff) return answer;
    this.#shown ??= this.#tap();
    const offset = apdu.readUInt16BE(2);
    return join(this.#shown.subarray(offset, offset + answer.length - 2), answer.subarray(-2));
  }

  #tap(): Buffer {
    const settings = this.#settings;
    const [piccAt = 0, inputAt, macAt = 0] = [6, 9, 12].map((at) => settings.readUIntLE(at, 3));
    this.hidden.writeUIntLE(this.hidden.readUIntLE(COUNTER_AT, 3) + 1, COUNTER_AT, 3);
    const identity = join(this.uid, this.hidden.subarray(COUNTER_AT, COUNTER_AT + 3));
    const file = Buffer.from(this.memory.subarray(CONTAINER_BYTES));
    const mirror = (data: Buffer, at: number): number => file.write(data.toString("hex").toUpperCase(), at);
    mirror(encipher(this.#key(settings.readUInt8(5) >> 4), join("c7", identity, randomBytes(5))), piccAt);
    const tapKey = mac(this.#key(settings.readUInt8(5) & 15), join("3cc300010080", identity));
    mirror(truncated(mac(tapKey, file.subarray(inputAt, macAt))), macAt);
    return file;
  }

  #startAuthentication(keyNumber: number): Buffer {
    this.#session = undefined;
    if (keyNumber > 4) return bytes("9140");
    this.#challenge = { keyNumber, random: randomBytes(16) };
    return join(encipher(this.#key(keyNumber), this.#challenge.random), "91af");
  }

  #finishAuthentication(keyNumber: number, b: Buffer, data: Buffer): Buffer {
    const key = this.#key(keyNumber);
    const plain = decipher(key, data);
    if (!plain.subarray(16).equals(turned(b))) return NOT_AUTHENTICATED;
    const a = plain.subarray(0, 16);
    const mixed = Buffer.from([0, 1, 2, 3, 4, 5].map((at) => a.readUInt8(at + 2) ^ b.readUInt8(at)));
    const derive = (label: string): Buffer =>
      mac(key, join(label, a.subarray(0, 2), mixed, b.subarray(6), a.subarray(8)));
    const id = randomBytes(4);
    this.#session = {
      keyNumber,
      id,
      encKey: derive("a55a00010080"),
      macKey: derive("5aa500010080"),
      commands: bytes("0000"),
    };
    return join(encipher(key, join(id, turned(a), Buffer.alloc(12))), OK);
  }

  /** ChangeFileSettings and ChangeKey. Any error ends the session. */
  #secured(instruction: number, data: Buffer): Buffer {
    const session = this.#session;
    this.#session = undefined;
    if (session?.keyNumber !== 0) return NOT_AUTHENTICATED;
    const { encKey, macKey, id, commands } = session;
    const body = data.subarray(0, -8);
    if (!truncated(mac(macKey, join(Buffer.of(instruction), commands, id, body))).equals(data.subarray(-8)))
      return BAD_MAC;
    const padded = decipher(
      encKey,
      body.subarray(1),
      encipher(encKey, join("a55a", id, commands, Buffer.alloc(8))),
    );
    const end = padded.findLastIndex(Boolean);
    if (padded[end] !== 0x80) return BAD_MAC;
    const [target = 0] = body;
    const plain = padded.subarray(0, end);
    const status =
      instruction === 0xc4 ? this.#changeKey(target, plain) : this.#changeSettings(target, plain);
    if (status !== OK || (instruction === 0xc4 && target === 0)) return status;
    commands.writeUInt16LE(commands.readUInt16LE() + 1);
    this.#session = session;
    return join(truncated(mac(macKey, join("00", commands, id))), OK);
  }

  #changeKey(number: number, data: Buffer): Buffer {
    if (number > 4 || data.length !== (number === 0 ? 17 : 21)) return BAD_PARAMETER;
    const key =
      number === 0 ? data.subarray(0, 16) : this.#key(number).map((byte, at) => byte ^ data.readUInt8(at));
    if (number > 0 && (crc32(key) ^ data.readUInt32LE(17)) !== -1) return BAD_MAC;
    this.#keyEntry(number).set([...key, data.readUInt8(16)]);
    return OK;
  }

  #changeSettings(file: number, settings: Buffer): Buffer {
    const hasSdm = Boolean(settings.readUInt8(0) & 0x40);
    if (file !== 2 || settings.length !== (hasSdm ? 15 : 3)) return BAD_PARAMETER;
    if (hasSdm) {
      const [piccAt = 0, inputAt = 0, macAt = 0] = [6, 9, 12].map((at) => settings.readUIntLE(at, 3));
      const overlaps = piccAt < macAt + 16 && macAt < piccAt + 32;
      if (settings[3] !== 0xc1 || overlaps || inputAt > macAt || Math.max(piccAt + 32, macAt + 16) > 256)
        return BAD_PARAMETER;
    }
    this.hidden.fill(0, COUNTER_AT);
    if (settings.toString("hex") !== "00e0ee") this.hidden.set([settings.length, ...settings], SETTINGS_AT);
    return OK;
  }
}
