import { messageOf } from "../../src/errors.js";
import { NfcError } from "../../src/nfc/nfcError.js";
import type { WaitOptions } from "../../src/nfc/readerWatch.js";
import { phoneNamed } from "../config/labFile.js";
import { LabFault } from "../core/labFault.js";
import type { Rig, TagRole } from "../core/rig.js";
import type { ProbeInbox } from "../events/probeInbox.js";
import type { LabStation } from "../host/remoteStation.js";
import type { Lab } from "../lab/lab.js";
import type { LabServices } from "../phones/labServices.js";
import { TagMover } from "../rigs/tagMover.js";

type StationWork<Result> = (station: LabStation, options: WaitOptions) => Promise<Result>;

/** Sends pushes, moves tags and relays the probe's reports for one phone's tests. */
export function labServices(lab: Lab, phone: string, rig?: Rig): LabServices {
  const { reader, timeouts } = lab.file;
  const { udid } = phoneNamed(lab.file, phone);
  const rigMs = timeouts.rig * 1000;
  const mover = rig && new TagMover(rig, rigMs);

  const inbox = async (): Promise<ProbeInbox | undefined> => (await lab.probe())?.inbox(phone);

  /** Phones take turns at the reader, also across jobs. */
  async function atStation<Result>(tag: TagRole, work: StationWork<Result>): Promise<Result> {
    const station = await lab.station();
    const lease = await lab.leases.take(["the reader"], rigMs);
    try {
      await mover?.present({ tag, target: "station", phone });
      return await work(station, { reader: reader?.name, timeoutMs: timeouts.screen * 1000 });
    } catch (cause) {
      if (!(cause instanceof NfcError)) throw cause;
      throw new LabFault("STATION_FAILED", `The station failed with ${cause.code}: ${cause.message}`, {
        cause,
      });
    } finally {
      await mover?.remove().finally(lease.release);
    }
  }

  return {
    controls: lab.controlsOf?.(udid),
    virtual: lab.accessTo?.(udid),
    async send(request) {
      const sender = await lab.sender().catch((cause: unknown) => {
        throw new LabFault("PUSH_FAILED", messageOf(cause), { cause });
      });
      // A test may well send what the sender warns of, such as data without an event.
      return sender.send(request, { onWarning: () => {} });
    },
    presentTag: async (tag) => mover?.present({ tag, target: "phone", phone }),
    removeTag: async () => mover?.remove(),
    readTag: (tag) =>
      atStation(tag, async (station, options) => {
        const { tagId, records } = await station.read(options);
        return { tagId, records };
      }),
    writeTag: (tag, records) =>
      atStation(tag, async (station, options) => {
        await (records.length > 0 ? station.write(records, options) : station.erase(options));
      }),
    async offerPairing() {
      const probe = await lab.probe();
      if (probe) await lab.tunnelProbe?.(phoneNamed(lab.file, phone), probe.port);
      return probe?.offerPairing(phone);
    },
    isPaired: async (pairingId) => (await lab.probe())?.isPaired(pairingId) ?? false,
    takeProbeReports: async () => (await inbox())?.events.splice(0) ?? [],
    probeStatus: async () => (await inbox())?.status,
    forgetScreen: async () => void delete (await inbox())?.status.screen,
    queueCommand: async (command) => (await inbox())?.queue(command, timeouts.screen * 1000),
    takeCommandResult: async (id) => (await inbox())?.takeResult(id),
    checkEvent: async (name, payload) => lab.audit.problemsOf(name, payload),
  };
}
