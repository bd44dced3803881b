import { z } from "zod";
import { type LOCATORS, withText } from "../config/locators.js";
import type { PromptAnswer } from "../core/platform.js";
import type { Session } from "./session.js";

const DESCRIPTION = "NSLocalNetworkUsageDescription";
/** The prompt for each of these quotes the app's own words, whatever the phone's language. The one for pushes has none. */
const OTHER_DESCRIPTIONS = [
  "NSLocationWhenInUseUsageDescription",
  "NSLocationAlwaysAndWhenInUseUsageDescription",
  "NSCameraUsageDescription",
  "NSMicrophoneUsageDescription",
  "NSPhotoLibraryUsageDescription",
  "NSPhotoLibraryAddUsageDescription",
  "NSFaceIDUsageDescription",
  "NSContactsUsageDescription",
  "NSMotionUsageDescription",
  "NSBluetoothAlwaysUsageDescription",
  "NSUserTrackingUsageDescription",
];

/** The system alerts that the lab answers on an iPhone: for notifications, and for the local network. */
export class IosAlerts {
  readonly #session: Session;
  readonly #appId: string;
  readonly #locators: typeof LOCATORS.ios;

  constructor(session: Session, appId: string, locators: typeof LOCATORS.ios) {
    this.#session = session;
    this.#appId = appId;
    this.#locators = locators;
  }

  /** Whether any alert but the one for the local network is shown. That one is answered. */
  async isShown(): Promise<boolean> {
    if (!(await this.#session.find(this.#locators.prompt))) return false;
    return !(await this.allowLocalNetwork()) || this.isShown();
  }

  /** The buttons have no ids. In any language, "Allow" is the last of two or the first of three. */
  async answer(answer: PromptAnswer): Promise<void> {
    const buttons = z.array(z.string()).parse(await this.#session.mobile("alert", { action: "getButtons" }));
    const label = this.#locators[`${answer}Label`];
    const isFirst = buttons.length > 2 === (answer === "allow");
    const buttonLabel = buttons.includes(label) ? label : buttons.at(isFirst ? 0 : -1);
    await this.#session.mobile("alert", { action: "accept", buttonLabel });
  }

  /** Allows the app's request for the local network, and says whether there was one. It quotes the app's own words. */
  async allowLocalNetwork(): Promise<boolean> {
    const { prompt, localNetworkPrompt } = this.#locators;
    if (!(await this.#session.find(prompt))) return false;
    const words = (await this.#description()) || "local network";
    if (!(await this.#session.find(withText(localNetworkPrompt, words)))) return false;
    await this.answer("allow");
    return true;
  }

  /** If the alert asks for a permission other than notifications, returns the key of its usage description. */
  async otherRequest(): Promise<string | undefined> {
    const shown = (await this.#session.attributes(this.#locators.overlayText, "label")).join("\n");
    if (!shown) return undefined;
    const info = await this.#info(OTHER_DESCRIPTIONS);
    const quoted = OTHER_DESCRIPTIONS.find((key) => info?.[key] && shown.includes(info[key]));
    // Not every driver lists an app's Info.plist.
    return quoted ?? (/use your location/i.test(shown) ? OTHER_DESCRIPTIONS[0] : undefined);
  }

  async localNetworkAdvice(): Promise<string> {
    if ((await this.#description()) !== "")
      return "Allow the app under Settings > Privacy & Security > Local Network.";
    return `The build has no ${DESCRIPTION}, which iOS wants before an app uses the local network. Add it to "permissions" in config/nativephp.php.`;
  }

  /** Empty if the installed build has none, and undefined if the driver cannot tell. */
  async #description(): Promise<string | undefined> {
    const info = await this.#info([DESCRIPTION]);
    return info && (info[DESCRIPTION] ?? "");
  }

  /** These entries of the installed build's Info.plist. */
  async #info(keys: string[]): Promise<Record<string, string> | undefined> {
    const returnAttributes = ["CFBundleIdentifier", ...keys];
    const apps = await this.#session.mobile("listApps", { returnAttributes }).catch(() => undefined);
    const schema = z.object({ [this.#appId]: z.record(z.string(), z.string().catch("")) });
    return schema.safeParse(apps).data?.[this.#appId];
  }
}
