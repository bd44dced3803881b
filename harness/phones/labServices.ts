import type { Sender } from "../../src/fcm/delivery/sender.js";
import type { Outcome } from "../../src/fcm/request/outcome.js";
import type { NdefRecord, NdefRecordInput } from "../../src/ndef/index.js";
import type { PhoneControls } from "../core/phoneControls.js";
import type { TagRole } from "../core/rig.js";
import type { VirtualAccess } from "../core/virtualAccess.js";
import type { EventReport } from "../events/eventLog.js";
import type { ProbeStatus } from "../events/probeInbox.js";
import type { Pairing } from "../events/probeReceiver.js";
import type { CommandResult, ProbeCommand } from "../events/probeReports.js";

export type OnePush = Parameters<Sender["send"]>[0];

/** What the station found on a tag. */
export interface StationReading {
  /** The UID in hex. */
  tagId: string;
  records: NdefRecord[];
}

/** What the lab's own process does for one phone's tests: it holds the credentials, the reader and the rigs. */
export interface LabServices {
  /** The plan says whether the phone has these two. */
  controls?: PhoneControls;
  virtual?: VirtualAccess;
  send(request: OnePush): Promise<Outcome>;
  presentTag(tag: TagRole): Promise<void>;
  removeTag(): Promise<void>;
  readTag(tag: TagRole): Promise<StationReading>;
  /** An empty list of records erases the tag. */
  writeTag(tag: TagRole, records: NdefRecordInput[]): Promise<void>;
  /** Resolves with `undefined` in a lab without the probe. */
  offerPairing(): Promise<Pairing | undefined>;
  isPaired(pairingId: string): Promise<boolean>;
  takeProbeReports(): Promise<EventReport[]>;
  probeStatus(): Promise<ProbeStatus | undefined>;
  /** For an app whose process has ended, which the probe cannot report. */
  forgetScreen(): Promise<void>;
  queueCommand(command: ProbeCommand): Promise<string | undefined>;
  takeCommandResult(id: string): Promise<CommandResult | undefined>;
  checkEvent(name: string, payload: unknown): Promise<string[]>;
}
