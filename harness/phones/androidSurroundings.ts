import { z } from "zod";
import { LOCATORS } from "../config/locators.js";
import { kindOf } from "../config/phoneKind.js";
import { LabFault } from "../core/labFault.js";
import type { Skip } from "../core/platform.js";
import type { Position, Surroundings } from "../core/surroundings.js";
import { waitFor } from "../core/waitFor.js";
import { AndroidShell } from "./androidShell.js";
import type { PhonePlan } from "./phonePlan.js";
import type { Session } from "./session.js";

/** The emulator's virtual fingers. The first must be enrolled, and the second must not be. */
const FINGERS = { enrolled: 1, unknown: 9 };
const LOCATION_PERMISSIONS = ["COARSE", "FINE"].map((kind) => `android.permission.ACCESS_${kind}_LOCATION`);
/** adb names a phone that it reaches over Wi-Fi by its address or by its mDNS service. */
const OVER_WIFI = /^(?!localhost:|127\.).*(:\d+|_adb-tls-connect.*)$/;

const radiosSchema = z.object({ wifi: z.boolean(), data: z.boolean() });

/** What UiAutomator2 can set around an Android phone or emulator. */
export class AndroidSurroundings implements Surroundings {
  readonly #session: Session;
  readonly #plan: PhonePlan;
  readonly #skip: Skip;
  readonly #shell: AndroidShell;
  readonly #locators: typeof LOCATORS.android;
  /** The radios as they were before the phone went offline. */
  #radios: z.infer<typeof radiosSchema> | undefined;

  constructor(session: Session, plan: PhonePlan, skip: Skip) {
    this.#session = session;
    this.#plan = plan;
    this.#skip = skip;
    this.#shell = new AndroidShell(session, skip);
    this.#locators = { ...LOCATORS.android, ...plan.phone.locators };
  }

  /** Aeroplane mode will not do, because Android may keep Wi-Fi on in it. */
  async setOffline(isOffline: boolean): Promise<void> {
    if (isOffline === (this.#radios !== undefined)) return;
    if (OVER_WIFI.test(this.#plan.phone.udid))
      this.#skip("adb reaches this phone over Wi-Fi, and would lose it");
    const services = ["wifi", "data"];
    this.#radios ??= radiosSchema.parse(await this.#session.mobile("getConnectivity", { services }));
    await this.#session.mobile("setConnectivity", isOffline ? { wifi: false, data: false } : this.#radios);
    if (!isOffline) this.#radios = undefined;
    const isReached = async (): Promise<boolean> => {
      const dump = await this.#shell.runIfAllowed("dumpsys", "connectivity");
      return dump === undefined || dump.includes("Active default network: none") === isOffline;
    };
    if (await waitFor(isReached, this.#plan.timeouts.screen * 1000)) return;
    const problem = isOffline
      ? "still has a network without Wi-Fi and mobile data"
      : "did not rejoin its network";
    throw new LabFault("STATE_NOT_REACHED", `The phone ${problem}.`);
  }

  async setPosition(position: Position): Promise<void> {
    const appPackage = this.#plan.app.id;
    await this.#session.mobile("setGeolocation", position);
    const requested = await this.#session.mobile("getPermissions", { type: "requested", appPackage });
    const permissions = LOCATION_PERMISSIONS.filter((each) => [requested].flat().includes(each));
    if (permissions.length === 0) return;
    await this.#session.mobile("changePermissions", { permissions, appPackage, action: "grant" });
    // A prompt that is open already outlasts the grant.
    await this.#session.inNative(() => this.#session.tap(this.#locators.whileUsingButton));
  }

  /** An emulator has no true position to go back to. */
  async resetPosition(): Promise<void> {
    if (kindOf(this.#plan.phone) === "emulator") return;
    // `am` ends with an error even when it has stopped the service.
    await this.#shell
      .runIfAllowed("am", "stopservice", "io.appium.settings/.LocationService")
      .catch(() => {});
  }

  presentBiometric(isMatch: boolean): Promise<boolean> {
    if (kindOf(this.#plan.phone) !== "emulator")
      this.#skip("Appium can touch only an emulator's fingerprint sensor");
    return this.#session.inNative(async () => {
      if (!(await this.#session.find(this.#locators.biometricPrompt))) return false;
      await this.#session.mobile("fingerprint", {
        fingerprintId: isMatch ? FINGERS.enrolled : FINGERS.unknown,
      });
      // After an unknown finger Android waits for another, until the person gives up.
      if (!isMatch) await this.#session.tap(this.#locators.biometricCancelButton);
      return true;
    });
  }
}
