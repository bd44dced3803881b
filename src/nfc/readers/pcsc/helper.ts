import { type EventEmitter, once } from "node:events";
import { createRequire } from "node:module";
import { connect } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { codeOf, messageOf } from "../../../errors.js";
import type { HelperMessage, HelperRequest } from "./messages.js";
import { type NativeReader, Slot } from "./slot.js";

// The child process that holds nfc-pcsc. It knows nothing of tags: it lists readers and carries APDUs.

interface NfcService extends EventEmitter {
  pcsc: { start(onList: (error: Error | undefined, names: Buffer) => void): void };
}
interface NfcReader extends EventEmitter {
  autoProcessing: boolean;
  reader: NativeReader;
}

const SERVICE_POLL_MS = 250;
const RELIST_GRACE_MS = 2_000;
const SECURITY_VIOLATION = "0x8010006a";
const slots = new Map<string, Slot>();

function tell(message: HelperMessage): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, undefined, undefined, resolve));
}

/** A normal exit would wait for native threads that may never return. The parent starts a fresh helper. */
function quit(): void {
  process.kill(process.pid, "SIGKILL");
}

/** nfc-pcsc spins at full speed while there is no service. On Linux its socket tells beforehand. */
async function waitForService(): Promise<void> {
  while (process.platform === "linux") {
    const socket = connect(process.env.PCSCLITE_CSOCK_NAME ?? "/run/pcscd/pcscd.comm");
    try {
      await once(socket, "connect");
      return;
    } catch (error) {
      await tell({ type: "unavailable", reason: codeOf(error) === "EACCES" ? "accessDenied" : "noService" });
    } finally {
      socket.destroy();
    }
    await delay(SERVICE_POLL_MS);
  }
}

function reportReaders(): void {
  const readers = [...slots.values()].map((slot) => slot.snapshot);
  if (readers.every((reader) => reader !== undefined)) void tell({ type: "readers", readers });
}

function watchReaders(service: NfcService): void {
  let listed: string[] = [];
  service.on("error", quit).on("reader", (device: NfcReader) => {
    const { name } = device.reader;
    device.autoProcessing = false;
    slots.set(name, new Slot(device.reader, reportReaders));
    device.on("error", quit).on("end", () => {
      slots.delete(name);
      reportReaders();
      // nfc-pcsc overlooks a reader that comes back before its old handle has ended.
      setTimeout(() => listed.includes(name) && !slots.has(name) && quit(), RELIST_GRACE_MS);
    });
  });
  // nfc-pcsc has no event for an empty list of readers, so the listing itself is watched.
  const { pcsc } = service;
  const start = pcsc.start.bind(pcsc);
  pcsc.start = (onList): void =>
    start((error, names) => {
      listed = error ? [] : names.toString().split("\0");
      onList(error, names);
      reportReaders();
    });
}

async function serve({ id, reader, stay, action }: HelperRequest): Promise<void> {
  try {
    const slot = slots.get(reader);
    if (!slot) throw new Error("the reader was unplugged");
    const answer = await slot.carry(stay, action);
    await tell({ type: "answer", id, data: answer.toString("hex") });
  } catch (error) {
    await tell({ type: "failure", id, message: messageOf(error) });
  }
}

async function main(): Promise<void> {
  process.on("disconnect", quit).on("message", serve);
  const watchdog = new Worker(new URL("watchdog.js", import.meta.url), { workerData: process.argv[2] });
  const isWatched = once(watchdog, "message");
  let Service: new () => NfcService;
  try {
    Service = createRequire(import.meta.url)("nfc-pcsc").NFC;
  } catch (error) {
    await tell({ type: "unavailable", reason: "noModule", detail: messageOf(error).split("\n")[0] });
    return;
  }
  await waitForService();
  await isWatched;
  await tell({ type: "connecting" });
  try {
    watchReaders(new Service());
  } catch (error) {
    const detail = messageOf(error);
    const reason = detail.includes(SECURITY_VIOLATION) ? "accessDenied" : "noService";
    await tell({ type: "unavailable", reason, detail });
    quit();
  }
}

await main();
