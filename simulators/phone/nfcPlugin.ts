import { z } from "zod";
import type { Chip, ChipFamily } from "../nfc/chip.js";
import { nfcEvent } from "./app.js";
import type { Bridge } from "./bridge.js";
import type { Device } from "./device.js";
import {
  describeMessage,
  EMPTY_RECORD,
  frame,
  type RawRecord,
  rawRecord,
  recordSchema,
  wifiRecord,
} from "./phoneRecords.js";
import { detectTag, type PhoneTag, TagRefusal } from "./phoneTag.js";

const IOS_TIMEOUT_SECONDS = 60;
/** How long iOS's scan sheet takes to close. Until then NFC is busy, and the cancel event has not fired. */
const SHEET_CLOSES_MS = 200;
/** Android reads these tags without NDEF too, and the plugin then names their kind. */
const UNFORMATTED_TYPES: Partial<Record<ChipFamily, string>> = {
  type2: "mifare_ultralight",
  classic: "mifare_classic",
};

/** The plugin's documented operations, and the bridge names that its stand-in gives them. */
export const NFC_FUNCTIONS = {
  isAvailable: "Nfc.IsAvailable",
  read: "Nfc.ReadTag",
  erase: "Nfc.EraseTag",
  writeUrl: "Nfc.WriteUrl",
  writeUrlWithAar: "Nfc.WriteUrlWithAar",
  writeText: "Nfc.WriteText",
  writeRecord: "Nfc.WriteRecord",
  writeWifiConfig: "Nfc.WriteWifiConfig",
  cancel: "Nfc.CancelSession",
  openSettings: "Nfc.OpenSettings",
};

type Operation = keyof typeof NFC_FUNCTIONS;

/** What the NFC plugin in the user's app calls its functions and events. */
export interface InstalledNfc {
  /** `params` maps a documented parameter to the bridge's, where a dot nests. */
  functions: Partial<Record<Operation, { name: string; params: Record<string, string> }>>;
  events: readonly string[];
}

/** Gives parameters their documented names, and lifts the options out of an `options` object. */
function documented(given: unknown, names: Record<string, string>): object {
  const at = (path: string): unknown => path.split(".").reduce((value, key) => Object(value)[key], given);
  const renamed = Object.entries(names).map(([name, path]) => [name, at(path)]);
  return { ...Object(at("options")), ...Object(given), ...Object.fromEntries(renamed) };
}

const optionsSchema = z.strictObject({
  timeout: z.number().min(0).default(30),
  alertMessage: z.string().optional(),
  successMessage: z.string().optional(),
  keepSessionActive: z.boolean().default(false),
});

type Options = z.infer<typeof optionsSchema>;

interface Write {
  records: RawRecord[];
  event: string;
  payload?: object;
}

interface Scan {
  write?: Write;
  isContinuous: boolean;
  alertMessage?: string;
  timer?: NodeJS.Timeout;
}

/** The NFC plugin, with the differences between platforms that its documentation lists. */
export class NfcPlugin {
  isEnabled = true;
  readonly #device: Device;
  #events: readonly string[] = [];
  #scan: Scan | undefined;
  #isSheetClosing = false;
  #chip: Chip | undefined;

  constructor(device: Device, bridge: Bridge, installed?: InstalledNfc) {
    this.#device = device;
    this.offer(bridge, installed);
  }

  /** Answers the plugin's functions, under the names that they have in the app. */
  offer(bridge: Bridge, installed?: InstalledNfc): void {
    const device = this.#device;
    this.#events = installed?.events ?? [];
    const implement = (operation: Operation, run: (params: unknown) => object): void => {
      const own = installed?.functions[operation];
      if (own) bridge.set(own.name, (params) => run(documented(params, own.params)));
      else if (!installed) bridge.set(NFC_FUNCTIONS[operation], run);
    };
    const offer = <Shape extends z.ZodRawShape>(
      operation: Operation,
      shape: Shape,
      toWrite: (params: z.output<z.ZodObject<Shape>>) => Write | undefined,
    ): void =>
      implement(operation, (params) => {
        // The real plugin may take parameters that its documentation does not list.
        if (!installed) optionsSchema.extend(shape).parse(params);
        return this.#start(optionsSchema.loose().parse(params), toWrite(z.object(shape).parse(params)));
      });
    const text = z.string();
    const written = (recordType: string, record: RawRecord): Write => ({
      records: [record],
      event: "RecordWritten",
      payload: { recordType },
    });
    const url = (uri: string, ...more: RawRecord[]): Write => ({
      records: [rawRecord({ type: "uri", uri }), ...more],
      event: "UrlWritten",
      payload: { url: uri },
    });

    offer("read", {}, () => undefined);
    offer("erase", {}, () => ({ records: [EMPTY_RECORD], event: "TagErased" }));
    offer("writeUrl", { url: text }, (params) => url(params.url));
    offer("writeUrlWithAar", { url: text, packageName: text }, ({ url: uri, packageName }) =>
      device.isAndroid ? url(uri, rawRecord({ type: "aar", packageName })) : url(uri),
    );
    offer("writeText", { text, languageCode: text.default("en") }, (payload) => ({
      records: [rawRecord({ type: "text", ...payload })],
      event: "TextWritten",
      payload,
    }));
    offer("writeRecord", { record: recordSchema }, ({ record }) => written(record.type, rawRecord(record)));
    offer(
      "writeWifiConfig",
      { ssid: text, password: text, security: z.enum(["WPA2", "WPA", "WEP", "OPEN"]) },
      ({ ssid, password, security }) => written("mime", wifiRecord(ssid, password, security)),
    );
    implement("isAvailable", () => ({ available: true, enabled: this.isEnabled }));
    implement("cancel", () => this.cancel("cancelled"));
    implement("openSettings", () => {
      device.goHome();
      return { success: true };
    });
  }

  get isScanning(): boolean {
    return this.#scan !== undefined;
  }

  get isSheetShown(): boolean {
    return !this.#device.isAndroid && this.isScanning;
  }

  get sheetMessage(): string {
    return this.#scan?.alertMessage ?? "Ready to Scan";
  }

  /** Puts a chip into the phone's field, or takes it out. */
  setChip(chip: Chip | undefined): void {
    this.#chip = chip;
    this.#serveChip();
  }

  cancel(reason: string): object {
    if (this.isSheetShown) {
      this.#isSheetClosing = true;
      setTimeout(() => {
        this.#isSheetClosing = false;
        this.#fire("Cancelled", { reason });
      }, SHEET_CLOSES_MS).unref();
    }
    if (!this.#device.has("ignored-cancel")) this.endScan();
    return { success: true };
  }

  endScan(): void {
    clearTimeout(this.#scan?.timer);
    this.#scan = undefined;
  }

  #start({ timeout, keepSessionActive, alertMessage }: Options, write: Write | undefined): object {
    const { isAndroid } = this.#device;
    if (!this.isEnabled) this.#fail("NFC_DISABLED", "NFC is turned off");
    else if (this.#isSheetClosing) this.#fail("SYSTEM_BUSY", "The NFC system is busy");
    else if (!isAndroid && write?.records.some(({ type }) => type === "android.com:pkg")) {
      this.#fail("UNSUPPORTED_PLATFORM", "iOS cannot write an AAR");
    } else {
      this.endScan();
      const seconds = isAndroid ? timeout : IOS_TIMEOUT_SECONDS;
      const expire = (): void => this.#fail("TIMEOUT", "No tag came in time");
      const timer = seconds > 0 ? setTimeout(expire, seconds * 1000).unref() : undefined;
      this.#scan = {
        write,
        timer,
        alertMessage,
        isContinuous: keepSessionActive && !this.#device.has("scan-stops-early"),
      };
      this.#serveChip();
    }
    return { success: true };
  }

  #serveChip(): void {
    const [scan, chip, device] = [this.#scan, this.#chip, this.#device];
    if (!scan || !chip || device.process !== "foreground") return;
    // An iPhone does not notice a MIFARE Classic.
    if (chip.family === "classic" && !device.isAndroid) return;
    if (!scan.isContinuous) this.endScan();
    try {
      this.#use(chip, scan);
    } catch (error) {
      if (!(error instanceof TagRefusal)) throw error;
      this.#fail(scan.write ? "WRITE_FAILED" : "READ_ERROR", `${error.message}. It may be protected`);
    }
  }

  #use(chip: Chip, scan: Scan): void {
    const device = this.#device;
    const tag = detectTag(chip);
    const tagId = device.isAndroid ? chip.uid.toString("hex").toUpperCase() : "";
    const rawType = device.isAndroid && !scan.write && UNFORMATTED_TYPES[chip.family];
    if (!tag && rawType) this.#fire("TagRead", { type: rawType, content: "", tagId });
    else if (!tag) this.#fail("NOT_SUPPORTED", "The tag does not support NDEF");
    else if (scan.write) this.#write(tag, tagId, scan.write);
    else {
      const { capacity, isWritable, message } = tag;
      const tagInfo = {
        capacity,
        isWritable,
        usedSize: message.length,
        technologies: ["Ndef"],
        canMakeReadOnly: isWritable,
      };
      this.#fire("TagRead", { ...describeMessage(message, device.isAndroid), tagId, tagInfo });
    }
  }

  #write(tag: PhoneTag, tagId: string, { records, event, payload }: Write): void {
    const message = frame(records);
    if (!tag.isWritable && !this.#device.has("read-only-unnoticed"))
      this.#fail("READ_ONLY", "The tag is read-only");
    else if (message.length > tag.capacity)
      this.#fail("MESSAGE_TOO_LARGE", `The tag holds ${tag.capacity} bytes`);
    else {
      if (tag.isWritable && !this.#device.has("noop-tag-write")) tag.write(message);
      this.#fire(event, { ...payload, tagId });
    }
  }

  #fail(code: string, message: string): void {
    this.endScan();
    this.#fire("Error", { code, message });
  }

  #fire(name: string, payload: object): void {
    const event = this.#events.find((each) => each.endsWith(`\\Nfc${name}`)) ?? nfcEvent(name);
    this.#device.later(() => this.#device.isRunning && this.#device.fire(event, payload));
  }
}
