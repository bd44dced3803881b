import { nfcEvent, PUSH_RECEIVED, TOKEN_GENERATED } from "../app.js";
import { coreEvent } from "../plugins/plugin.js";
import type { SimulatedProbe } from "./simulatedProbe.js";

/** Class name to constructor parameters. `?` marks an optional one, and `...` takes any other key. */
export type EventClasses = Record<string, readonly string[]>;

export const OWN_CLASSES: EventClasses = {
  "App\\Events\\SyncNeeded": ["sync_id"],
  [TOKEN_GENERATED]: ["token", "id?"],
  [PUSH_RECEIVED]: ["data"],
  [coreEvent("Alert\\ButtonPressed")]: ["index", "label", "id?"],
  [coreEvent("Biometric\\Completed")]: ["success", "id?"],
  [coreEvent("Camera\\PermissionDenied")]: ["action", "id?"],
  [coreEvent("Camera\\PhotoCancelled")]: ["cancelled?", "id?"],
  [coreEvent("Camera\\PhotoTaken")]: ["path", "mimeType?", "id?"],
  [coreEvent("Gallery\\MediaSelected")]: ["success", "..."],
  [coreEvent("Geolocation\\LocationReceived")]: ["success", "..."],
  [coreEvent("Microphone\\MicrophoneRecorded")]: ["path", "mimeType?", "id?"],
  [coreEvent("Scanner\\CodeScanned")]: ["data", "format", "id?"],
  [coreEvent("Scanner\\ScannerCancelled")]: ["cancelled?", "reason?", "id?"],
  "Ikromjon\\LocalNotifications\\Events\\NotificationScheduled": ["id", "title", "body"],
  [nfcEvent("UrlWritten")]: ["url", "tagId?"],
  [nfcEvent("TextWritten")]: ["text", "languageCode", "tagId?"],
  [nfcEvent("RecordWritten")]: ["recordType", "tagId?"],
  [nfcEvent("TagRead")]: ["content", "type", "tagId?", "tagInfo?"],
  [nfcEvent("TagErased")]: ["tagId?"],
  [nfcEvent("Error")]: ["code", "message"],
  [nfcEvent("Cancelled")]: ["reason?"],
};

export type Dispatch = "dispatched" | "no such class" | "arguments do not fit";

type Path = "page" | "background";

/** Predicts the arguments that a constructor gets. It returns nothing if PHP would refuse them. */
export type PayloadCheck = (event: string, payload: object, path: Path) => object | undefined;

/** The PHP side of the simulated app: `event(new $class(...$payload))`, with the probe listening. */
export class LaravelApp {
  readonly probe: SimulatedProbe | undefined;
  readonly #check: PayloadCheck;
  readonly #classes: Map<string, readonly string[]>;

  constructor(
    classes: Map<string, readonly string[]>,
    probe: SimulatedProbe | undefined,
    check?: PayloadCheck,
  ) {
    this.#check = check ?? ((_, payload) => payload);
    this.#classes = classes;
    this.probe = probe;
  }

  async dispatch(name: string, sent: object, path: Path): Promise<Dispatch> {
    const event = name.replace(/^\\/, "");
    const params = this.#classes.get(event);
    if (!params) return "no such class";
    const payload = this.#check(event, sent, path);
    if (!payload) return "arguments do not fit";
    const isTaken = (key: string): boolean => [key, `${key}?`, "..."].some((param) => params.includes(param));
    const isGiven = (param: string): boolean => param in payload || /[?.]$/.test(param);
    if (!Object.keys(payload).every(isTaken) || !params.every(isGiven)) return "arguments do not fit";
    await this.probe?.report({ event, payload });
    return "dispatched";
  }
}
