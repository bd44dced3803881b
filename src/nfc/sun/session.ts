import { randomBytes } from "node:crypto";
import { crc32 } from "node:zlib";
import { NfcError } from "../nfcError.js";
import { cmac, decrypt, encrypt, shortMac } from "./aes.js";
import { KeyNumber } from "./keys.js";

const [AUTHENTICATE_FIRST, NEXT_FRAME, CHANGE_FILE_SETTINGS, CHANGE_KEY] = [0x71, 0xaf, 0x5f, 0xc4];
const [ENCRYPTION_LABEL, MAC_LABEL] = [Buffer.of(0xa5, 0x5a), Buffer.of(0x5a, 0xa5)];
export const [DONE, MORE] = ["9100", "91af"];

/** Sends an APDU to the chip and resolves with its answer. */
export type Transmit = (apdu: number[], isSecret?: boolean) => Promise<Buffer>;

/** Sends one of NXP's own commands, wrapped in an APDU. */
export async function nativeCommand(
  transmit: Transmit,
  command: number,
  data: Uint8Array,
  isSecret = false,
): Promise<{ status: string; data: Buffer }> {
  const answer = await transmit([0x90, command, 0, 0, data.length, ...data, 0], isSecret);
  return { status: answer.subarray(-2).toString("hex"), data: answer.subarray(0, -2) };
}

const rotated = (bytes: Buffer): Buffer => Buffer.concat([bytes.subarray(1), bytes.subarray(0, 1)]);
const xor = (a: Buffer, b: Buffer): Uint8Array => a.map((byte, index) => byte ^ b.readUInt8(index));

export interface SessionState {
  encryptionKey: Buffer;
  macKey: Buffer;
  transactionId: Buffer;
  /** How many commands were sent since the authentication. */
  counter: number;
}

/** Only the chip's own "authentication error" says that a key is wrong. */
export type AuthenticationFailure = "wrongKey" | "denied" | "delayed" | "broken";
const FAILURES: Record<string, AuthenticationFailure> = { "919d": "denied", "91ad": "delayed" };
const AUTHENTICATION_ERROR = "91ae";

/** AuthenticateEV2First. Resolves with a session if the chip proves that it has this key. */
export async function authenticate(
  transmit: Transmit,
  keyNumber: number,
  key: Buffer,
  ours: Buffer = randomBytes(16),
): Promise<SessionState | AuthenticationFailure> {
  const challenge = await nativeCommand(transmit, AUTHENTICATE_FIRST, Buffer.of(keyNumber, 0));
  // In LRP mode, a chip that answers at all puts a byte for the mode before its challenge.
  if (challenge.status === MORE && challenge.data.length === 17) return "denied";
  if (challenge.status !== MORE || challenge.data.length !== 16)
    return FAILURES[challenge.status] ?? "broken";
  const theirs = decrypt(key, challenge.data);
  const reply = await nativeCommand(
    transmit,
    NEXT_FRAME,
    encrypt(key, Buffer.concat([ours, rotated(theirs)])),
  );
  if (reply.status === AUTHENTICATION_ERROR) return "wrongKey";
  const proof = reply.status === DONE && reply.data.length === 32 ? decrypt(key, reply.data) : undefined;
  if (!proof?.subarray(4, 20).equals(rotated(ours))) return "broken";
  const vector = Buffer.concat([
    Buffer.of(0x00, 0x01, 0x00, 0x80),
    ours.subarray(0, 2),
    xor(ours.subarray(2, 8), theirs),
    theirs.subarray(6),
    ours.subarray(8),
  ]);
  const [encryptionKey, macKey] = [cmac(key, ENCRYPTION_LABEL, vector), cmac(key, MAC_LABEL, vector)];
  return { encryptionKey, macKey, transactionId: proof.subarray(0, 4), counter: 0 };
}

/** The commands that need key 0, in NXP's secure messaging: encrypted, and with a MAC in each direction. */
export class AdminSession {
  readonly #transmit: Transmit;
  readonly #state: SessionState;

  constructor(transmit: Transmit, state: SessionState) {
    this.#transmit = transmit;
    this.#state = { ...state };
  }

  changeFileSettings(file: number, settings: Buffer): Promise<void> {
    return this.#send(CHANGE_FILE_SETTINGS, file, settings);
  }

  /** Changing key 0 ends the session. */
  changeKey(number: number, oldKey: Buffer, newKey: Buffer, version: number): Promise<void> {
    const check = Buffer.alloc(4);
    check.writeInt32LE(~crc32(newKey));
    const data =
      number === KeyNumber.admin ? [...newKey, version] : [...xor(newKey, oldKey), version, ...check];
    return this.#send(CHANGE_KEY, number, Buffer.from(data));
  }

  async #send(command: number, header: number, data: Buffer): Promise<void> {
    const { encryptionKey, macKey, transactionId } = this.#state;
    const counter = (): Buffer => Buffer.of(this.#state.counter & 0xff, this.#state.counter >> 8);
    const iv = encrypt(encryptionKey, Buffer.concat([ENCRYPTION_LABEL, transactionId, counter()], 16));
    const padded = Buffer.concat([data, Buffer.of(0x80)], (data.length + 16) & ~15);
    const body = Buffer.concat([Buffer.of(header), encrypt(encryptionKey, padded, iv)]);
    const mac = shortMac(macKey, Buffer.of(command), counter(), transactionId, body);
    // Anyone can work out the session keys from a factory key, so even the encrypted new key is a secret.
    const answer = await nativeCommand(
      this.#transmit,
      command,
      Buffer.concat([body, mac]),
      command === CHANGE_KEY,
    );
    this.#state.counter++;
    const hasEnded = command === CHANGE_KEY && header === KeyNumber.admin;
    const isSigned = hasEnded || answer.data.equals(shortMac(macKey, Buffer.of(0), counter(), transactionId));
    if (answer.status === DONE && isSigned) return;
    const what = command === CHANGE_KEY ? `key ${header}` : "its file settings";
    const problem = `The tag did not confirm the change of ${what} (status ${answer.status}).`;
    throw new NfcError("WRITE_FAILED", `${problem} Hold it still and run the same command again.`);
  }
}
