import { FileReader } from "./simulators/nfc/fileReader.js";
import { ReplayHub } from "./simulators/nfc/replay.js";
import { SimulatedHub } from "./simulators/nfc/simulatedReader.js";
import { InputError } from "./src/errors.js";
import type { NdefRecordInput } from "./src/ndef/index.js";
import {
  Station as FullStation,
  openStation as openRealStation,
  type WriteOptions,
  type WriteResult,
} from "./src/nfc/station.js";
import { parseKeyRing, type SunKeys } from "./src/nfc/sun/keys.js";
import { type Tap, verifyLink } from "./src/nfc/sun/verify.js";

export { NfcError, type NfcErrorCode } from "./src/nfc/nfcError.js";
export type {
  EraseOptions,
  ProtectOptions,
  ReadOptions,
  StationEvent,
  StationReading,
  StationStatus,
  TagChange,
  TagOptions,
  WatchOptions,
} from "./src/nfc/station.js";
export type { Mirror, Protection } from "./src/nfc/tags/tag.js";
export type { SunKeys, Tap, WriteOptions, WriteResult };

/** Reads and changes the tags on this computer's readers. Close it when you are done. */
export interface Station
  extends Pick<
    FullStation,
    "simulated" | "status" | "read" | "watch" | "erase" | "lock" | "protect" | "unprotect" | "close"
  > {
  /** Writes records in the order given, or an encoded message. It resolves only after reading the tag back. */
  write(content: readonly NdefRecordInput[] | Uint8Array, options?: WriteOptions): Promise<WriteResult>;
}

export interface StationOptions {
  /** Uses a simulated tag that is kept in this file, which is made if it is missing. */
  sim?: string;
  /** The chip of a new simulated tag: `ntag215` unless set. */
  chip?: string;
  /** Records every exchange with a reader in this file. */
  trace?: string;
}

/** Without a reader the station still opens, and `status()` tells what is missing. */
export async function openStation({ sim, chip, trace }: StationOptions = {}): Promise<Station> {
  if (sim === undefined && chip !== undefined)
    throw new InputError("INVALID_PARAMETERS", "chip goes with sim. A real tag's chip is found by itself.");
  if (sim === undefined) return openRealStation({ trace });
  const reader = new FileReader();
  reader.presentFile(sim, chip);
  return new FullStation(new SimulatedHub([reader]), trace);
}

/** A station whose reader answers as a trace recorded. Any other command than the next one throws `INVALID_TRACE`. */
export function replayTrace(path: string): Station {
  return new FullStation(new ReplayHub(path));
}

/** Checks a tapped link under a master key, or several keys. Refusing a tap that was seen before is up to the caller. */
export function verifyTap(url: string, keys: string | SunKeys): Tap {
  return verifyLink(url, parseKeyRing(keys instanceof Object ? keys : { sunKey: keys }));
}
