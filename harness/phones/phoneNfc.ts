import { escapeMarkup } from "../../src/markup.js";
import type { NdefRecordInput } from "../../src/ndef/index.js";
import { bridgeParams, type NfcOperation } from "../config/nfcFunctions.js";
import { AppFailure, LabFault } from "../core/labFault.js";
import type { AppControl } from "./appControl.js";
import type { EventWatch } from "./eventWatch.js";
import { skipIfLacking } from "./lacks.js";
import type { TestScope } from "./testScope.js";

const CANCELLED = "Nativephp\\Nfc\\Events\\NfcCancelled";
/** These events end the session, except for a read with `keepSessionActive`. */
const ENDS_SESSION = /\\Nfc(\w+Written|TagErased|TagRead|Error|Cancelled)$/;

export interface NfcSessionOptions {
  /** In seconds. Android only. */
  timeout?: number;
  alertMessage?: string;
  successMessage?: string;
  keepSessionActive?: boolean;
}

/** The NFC plugin's functions. Each starts a session and returns; the result is an event. */
export class PhoneNfc {
  readonly #test: TestScope;
  readonly #app: AppControl;
  readonly #events: EventWatch;
  #session: { firstEvent: number; isKept: boolean } | undefined;

  constructor(test: TestScope, app: AppControl, events: EventWatch) {
    this.#test = test;
    this.#app = app;
    this.#events = events;
  }

  isAvailable(): Promise<unknown> {
    return this.#call("isAvailable", {});
  }

  read(options?: NfcSessionOptions): Promise<void> {
    return this.#start("read", {}, options);
  }

  writeUrl(url: string, options?: NfcSessionOptions): Promise<void> {
    return this.#start("writeUrl", { url }, options);
  }

  writeText(text: string, languageCode = "en", options?: NfcSessionOptions): Promise<void> {
    return this.#start("writeText", { text, languageCode }, options);
  }

  writeRecord(record: NdefRecordInput, options?: NfcSessionOptions): Promise<void> {
    return this.#start("writeRecord", { record }, options);
  }

  writeUrlWithAar(url: string, packageName: string, options?: NfcSessionOptions): Promise<void> {
    return this.#start("writeUrlWithAar", { url, packageName }, options);
  }

  writeWifiConfig(
    ssid: string,
    password: string,
    security = "WPA2",
    options?: NfcSessionOptions,
  ): Promise<void> {
    return this.#start("writeWifiConfig", { ssid, password, security }, options);
  }

  erase(options?: NfcSessionOptions): Promise<void> {
    return this.#start("erase", {}, options);
  }

  async cancel(): Promise<void> {
    const wasOpen = await this.#isOpen();
    await this.#call("cancel", {});
    if (wasOpen) await this.#awaitEnd();
  }

  /** Whether the system shows this text now, as iOS's scan sheet shows a session's `alertMessage`. */
  async showsMessage(text: string): Promise<boolean> {
    const source = await this.#test.platform.screenSource();
    return source.includes(text) || source.includes(escapeMarkup(text));
  }

  /** Taps Cancel on iOS's scan sheet. */
  async dismissSheet(): Promise<void> {
    const { platform, timeline } = this.#test;
    timeline.add("trigger", "Tap Cancel on the scan sheet");
    if (!(await platform.dismissScanSheet())) {
      throw new AppFailure("NO_SCAN_SHEET", "No scan sheet appeared.");
    }
    await this.#awaitEnd();
  }

  /** Leaves the app for the system's settings. */
  async openSettings(): Promise<void> {
    await this.#app.leaveThrough(...this.#prepare("openSettings", {}));
  }

  async turnOff(): Promise<void> {
    const { platform, cleanups, timeline } = this.#test;
    skipIfLacking(this.#test, "nfc");
    timeline.add("step", "Turn NFC off");
    cleanups.set("adapter", () => platform.setNfc(true));
    await platform.setNfc(false);
  }

  async turnOn(): Promise<void> {
    skipIfLacking(this.#test, "nfc");
    this.#test.timeline.add("step", "Turn NFC on");
    await this.#test.platform.setNfc(true);
  }

  async #start(operation: NfcOperation, values: object, options: NfcSessionOptions = {}): Promise<void> {
    const firstEvent = (await this.#events.collect()).length;
    await this.#call(operation, { ...values, ...options });
    this.#session = { firstEvent, isKept: options.keepSessionActive === true };
    this.#test.cleanups.set("scan", async () => {
      if (!(await this.#isOpen())) return;
      await this.#app.foreground();
      await this.cancel();
    });
  }

  async #isOpen(): Promise<boolean> {
    if (!this.#session) return false;
    const { firstEvent, isKept } = this.#session;
    const since = (await this.#events.collect()).slice(firstEvent);
    return !since.some(({ name }) => ENDS_SESSION.test(name) && !(isKept && name.endsWith("TagRead")));
  }

  /** iOS answers "busy" to a scan that starts before the last one's sheet has gone. */
  async #awaitEnd(): Promise<void> {
    this.#session = undefined;
    if (this.#test.plan.phone.platform === "ios") await this.#events.next(CANCELLED, {}, {}, "awaited");
  }

  async #call(operation: NfcOperation, values: object): Promise<unknown> {
    const [method, params] = this.#prepare(operation, values);
    await this.#app.bridge.requireWhole(params);
    return this.#app.bridge.call(method, params);
  }

  #prepare(operation: NfcOperation, values: object): [method: string, params: object] {
    const { plan, skip, timeline } = this.#test;
    skipIfLacking(this.#test, "nfc");
    if (Object.keys(plan.nfcFunctions).length === 0) {
      skip("no NFC plugin was found: set app.path, nfc.manifest or nfc.functions in the lab file");
    }
    const bridge = plan.nfcFunctions[operation];
    if (!bridge) {
      const advice = `Name it under nfc.functions.${operation} in the lab file.`;
      throw new LabFault("NFC_NAME_UNKNOWN", `No bridge function looks like ${operation}. ${advice}`);
    }
    timeline.add("trigger", `Call ${bridge.name}`);
    return [bridge.name, bridgeParams(bridge, values)];
  }
}
