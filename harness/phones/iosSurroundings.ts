import { LOCATORS } from "../config/locators.js";
import { kindOf } from "../config/phoneKind.js";
import type { Skip } from "../core/platform.js";
import type { Position, Surroundings } from "../core/surroundings.js";
import { waitFor } from "../core/waitFor.js";
import { IosAlerts } from "./iosAlerts.js";
import type { PhonePlan } from "./phonePlan.js";
import type { Session } from "./session.js";

/** What XCUITest can set around an iPhone or a simulator. */
export class IosSurroundings implements Surroundings {
  readonly #session: Session;
  readonly #plan: PhonePlan;
  readonly #skip: Skip;
  readonly #locators: typeof LOCATORS.ios;

  constructor(session: Session, plan: PhonePlan, skip: Skip) {
    this.#session = session;
    this.#plan = plan;
    this.#skip = skip;
    this.#locators = { ...LOCATORS.ios, ...plan.phone.locators };
  }

  async setOffline(isOffline: boolean): Promise<void> {
    if (isOffline) this.#skip("Appium cannot take iOS off the network");
  }

  /** iOS grants the permission only through its prompt. */
  async setPosition(position: Position): Promise<void> {
    await this.#session.mobile("setSimulatedLocation", position);
    const alerts = new IosAlerts(this.#session, this.#plan.app.id, this.#locators);
    await this.#session.inNative(async () => {
      if ((await alerts.otherRequest())?.includes("Location")) await alerts.answer("allow");
    });
  }

  async resetPosition(): Promise<void> {
    await this.#session.mobile("resetSimulatedLocation", {});
  }

  presentBiometric(match: boolean): Promise<boolean> {
    if (kindOf(this.#plan.phone) !== "simulator")
      this.#skip("Appium can show a face only to an iOS simulator");
    return this.#session.inNative(async () => {
      if (!(await this.#session.find(this.#locators.biometricPrompt))) return false;
      await this.#session.mobile("sendBiometricMatch", { type: "faceId", match });
      // After an unknown face iOS offers to try again, until the person gives up.
      const cancel = (): Promise<boolean> => this.#session.tap(this.#locators.biometricCancelButton);
      if (!match) await waitFor(cancel, this.#plan.timeouts.screen * 1000);
      return true;
    });
  }
}
