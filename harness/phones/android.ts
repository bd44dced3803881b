import { z } from "zod";
import { messageOf } from "../../src/errors.js";
import { LabFault } from "../core/labFault.js";
import { IMPOSSIBLE } from "../core/phoneSystem.js";
import type { AppState, PermissionState, PromptAnswer } from "../core/platform.js";
import { AndroidControls } from "./androidControls.js";
import { AndroidNotifications } from "./androidNotifications.js";
import { AndroidShell } from "./androidShell.js";
import { blockedPushPrompt, type Contexts, Platform } from "./platform.js";
import { NATIVE } from "./session.js";

const PERMISSION = "android.permission.POST_NOTIFICATIONS";
const PERMISSION_FIX =
  'In the developer options, turn on "Disable permission monitoring" or "Disable system optimization" (OnePlus, Oppo, realme), or "USB debugging (Security settings)" (Xiaomi).';
/** Android 13, the first to ask before showing notifications. */
const FIRST_SDK_WITH_PROMPT = 33;
/** Android 17. */
const FIRST_SDK_WITH_LAN_PERMISSION = 37;
const KEYCODE_BACK = 4;

/** What a shell would act on. Appium passes a link to the phone's shell with only `&` escaped. */
const SHELL_SYNTAX = /[\s;|<>()$`"'\\{}]/;

const deviceInfoSchema = z.object({ apiVersion: z.coerce.number() });
const nfcStateIn = (dump = ""): string | undefined => /\bmState=(.*)/.exec(dump)?.[1]?.trim();

export class Android extends Platform<"android"> {
  readonly logType = "logcat";
  readonly webViewAdvice = "Check that the app shows a web page and that the build allows WebView debugging.";
  /** The shell patches `fetch` to carry POST bodies when the page has finished, and defines `Native` then. */
  readonly definesNativeLate = true;
  readonly usualOrigin = "http://127.0.0.1";
  readonly nativeControls = new AndroidControls(this.session, this.locators, this.plan.timeouts.screen);
  readonly #shell = new AndroidShell(this.session, this.skip);
  readonly #notifications = new AndroidNotifications(this.session, this.#shell, this.plan, this.locators);

  async contexts(): Promise<Contexts> {
    const contexts = await this.session.ask("list contexts", (driver) => driver.getAppiumContexts());
    const all = contexts.map(String);
    return { all, webView: all.find((context) => context === `WEBVIEW_${this.plan.app.id}`) };
  }

  async check(): Promise<void> {
    const sdk = await this.#sdk();
    const sample = await this.#notifications.requireListening(sdk);
    // Setting the permission to what it is changes nothing, but fails on a phone that forbids changes.
    if (sdk >= FIRST_SDK_WITH_PROMPT && (await this.#hasPermission("requested")))
      await this.#changePermission(await this.#hasPermission("granted"));
    await this.exercise(
      "push",
      async () => sample && this.#notifications.requireInShade(sample),
      () => this.background(),
      () => this.setDoze(true).finally(() => this.setDoze(false)),
    );
    if (Object.keys(this.plan.nfcFunctions).length === 0) return;
    const nfc = await this.#shell.runIfAllowed("dumpsys", "nfc");
    if (nfcStateIn(nfc) === "off") await this.setNfc(true);
    await this.exercise("nfc", async () => {
      this.skipIfLacking("nfc");
      if (nfc === "")
        throw new LabFault("NO_NFC_ADAPTER", 'The phone has no NFC. Give it "lacks: [nfc]" in the lab file.');
      this.skipIfLacking("nfc-switch");
      await this.setNfc(false).finally(() => this.setNfc(true));
    });
  }

  /** The probe's answer does not show this, because it may come through the cable. */
  override async requireNetwork(): Promise<void> {
    const dump = await this.#shell.runIfAllowed("dumpsys", "connectivity");
    if (!dump?.includes("Active default network: none")) return;
    throw new LabFault(
      "PHONE_OFFLINE",
      "The phone has no network, so no push can reach it. Join it to Wi-Fi.",
    );
  }

  override async localNetworkAdvice(): Promise<string> {
    if ((await this.#sdk()) < FIRST_SDK_WITH_LAN_PERMISSION) return "";
    return "From Android 17, an app needs ACCESS_LOCAL_NETWORK to reach a LAN address. Without probe.host, the probe uses the cable instead.";
  }

  override async background(): Promise<void> {
    await super.background().catch((cause: unknown) => {
      if (!messageOf(cause).includes("INJECT_EVENTS")) throw cause;
      throw new LabFault("INPUT_REFUSED", `Android does not let adb press keys. ${PERMISSION_FIX}`, {
        cause,
      });
    });
  }

  async beginTest(): Promise<boolean> {
    if (!(await this.#notifications.beginTest())) return false;
    // Android drops an app's notifications once it shows a few dozen. No command dismisses them, but a force-stop does.
    await this.session.enter(NATIVE);
    await this.#shell.runIfAllowed("am", "force-stop", this.plan.app.id);
    return false;
  }

  override async state(): Promise<AppState> {
    const state = await super.state();
    // The prompt takes the focus, but the app under it stays on the screen.
    if (state === "background" && (await this.#hasPromptFocus())) return "foreground";
    if (state !== "killed") return state;
    // The first match is the main user's; a work profile's line follows it.
    const dump = await this.#shell.runIfAllowed("dumpsys", "package", this.plan.app.id);
    return /\bstopped=(\w+)/.exec(dump ?? "")?.[1] === "true" ? "force-stopped" : "killed";
  }

  /** `terminateApp` would force-stop the app, after which Android gives it no pushes. */
  async kill(): Promise<void> {
    await this.#shell.run("am", "kill", this.plan.app.id);
  }

  /** `terminateApp` does nothing to an app that has no process. */
  async forceStop(): Promise<void> {
    await this.#shell.run("am", "force-stop", this.plan.app.id);
  }

  async setDoze(isDozing: boolean): Promise<void> {
    if (!isDozing) {
      await this.#shell.run("dumpsys", "deviceidle", "unforce");
      await this.#shell.run("dumpsys", "battery", "reset");
      return;
    }
    this.skipIfLacking("doze");
    await this.#shell.run("dumpsys", "battery", "unplug");
    const forceIdle = (): Promise<string> => this.#shell.run("dumpsys", "deviceidle", "force-idle");
    let answer = await forceIdle();
    // Emulators and some makers' phones start with Doze turned off.
    if (answer.includes("not enabled"))
      answer = await this.#shell.run("dumpsys", "deviceidle", "enable", "deep").then(forceIdle);
    if (/forced/i.test(answer)) return;
    const advice = 'To skip the tests that need it, give the phone "lacks: [doze]" in the lab file.';
    throw new LabFault("NO_DOZE", `The phone did not enter Doze: ${answer}. ${advice}`);
  }

  async openLink(url: string): Promise<void> {
    const { id } = this.plan.app;
    if (!SHELL_SYNTAX.test(url)) return void (await this.session.mobile("deepLink", { url, package: id }));
    const answer = await this.#shell.run(
      "am",
      "start",
      "-W",
      "-a",
      "android.intent.action.VIEW",
      "-d",
      url,
      id,
    );
    if (/^Error/m.test(answer)) throw new LabFault("APPIUM_ERROR", `Android did not open ${url}: ${answer}`);
  }

  /** `autoGrantPermissions` acts only on install, so the permission is set here and read back. */
  async forcePermission(wanted: PermissionState): Promise<PermissionState> {
    if ((await this.#sdk()) < FIRST_SDK_WITH_PROMPT) {
      return wanted === "granted" ? wanted : this.skip("Android 12 and older never ask for the permission");
    }
    await this.#changePermission(wanted === "granted");
    const flags = wanted === "denied" ? "set-permission-flags" : "clear-permission-flags";
    // The flags decide only whether Android asks for a permission that the app lacks.
    const run = wanted === "granted" ? "runIfAllowed" : "run";
    await this.#shell[run]("pm", flags, this.plan.app.id, PERMISSION, "user-set", "user-fixed");
    return wanted;
  }

  /** The activity's name gives away a prompt whose buttons the locators miss. */
  async isPromptShown(isForPush = false): Promise<boolean> {
    const { allowButton, whileUsingButton } = this.locators;
    if (!(await this.session.find(allowButton))) return this.#hasPromptFocus();
    if (isForPush && (await this.session.find(whileUsingButton)))
      throw blockedPushPrompt("another permission");
    return true;
  }

  async answerPrompt(answer: PromptAnswer): Promise<void> {
    const tap = (): Promise<boolean> => this.session.tap(this.locators[`${answer}Button`]);
    if (await this.soon(tap)) return;
    throw new LabFault("NO_BUTTON", `The prompt has no "${answer}" button. Set locators.${answer}Button.`);
  }

  hasNotification(text: string, isUnwanted = false): Promise<boolean> {
    return this.#notifications.has(text, isUnwanted);
  }

  async requireSight(): Promise<void> {
    await this.#notifications.requireListening(await this.#sdk());
    await this.#notifications.requireUnredacted();
  }

  tapNotification(text: string): Promise<boolean> {
    return this.#notifications.tap(text);
  }

  async back(): Promise<boolean> {
    await this.session.mobile("pressKey", { keycode: KEYCODE_BACK });
    return true;
  }

  badge(): never {
    return this.skip(IMPOSSIBLE.androidBadge);
  }

  async setNfc(isOn: boolean): Promise<void> {
    if (!isOn) this.skipIfLacking("nfc-switch");
    const [action, wanted] = isOn ? ["enable", "on"] : ["disable", "off"];
    const isReached = async (): Promise<boolean> =>
      nfcStateIn(await this.#shell.run("dumpsys", "nfc")) === wanted;
    if (await isReached()) return;
    // Appium runs `svc nfc`, which crashes on Android 16, and older versions lack `cmd nfc`. So the adapter's state decides.
    await this.session.mobile("nfc", { action }).catch(() => {});
    if (!(await isReached())) await this.#shell.run("cmd", "nfc", `${action}-nfc`).catch(() => {});
    if (await this.soon(isReached)) return;
    const advice = 'Turn it on by hand, and give the phone "lacks: [nfc-switch]" in the lab file.';
    throw new LabFault("NFC_NOT_SWITCHED", `The phone's NFC adapter did not turn ${wanted}. ${advice}`);
  }

  dismissScanSheet(): never {
    return this.skip(IMPOSSIBLE.androidScanSheet);
  }

  async #sdk(): Promise<number> {
    const sdk = await this.#shell.runIfAllowed("getprop", "ro.build.version.sdk");
    return Number(sdk ?? deviceInfoSchema.parse(await this.session.mobile("deviceInfo", {})).apiVersion);
  }

  async #hasPromptFocus(): Promise<boolean> {
    return String(await this.session.mobile("getCurrentActivity", {})).endsWith("GrantPermissionsActivity");
  }

  async #hasPermission(type: "requested" | "granted"): Promise<boolean> {
    const permissions = await this.session.mobile("getPermissions", { type, appPackage: this.plan.app.id });
    return Array.isArray(permissions) && permissions.includes(PERMISSION);
  }

  async #changePermission(isGranted: boolean): Promise<void> {
    const action = isGranted ? "grant" : "revoke";
    const refusal = (cause?: unknown): LabFault =>
      new LabFault("PERMISSION_NOT_SET", `Android did not ${action} ${PERMISSION}. ${PERMISSION_FIX}`, {
        cause,
      });
    await this.session
      .mobile("changePermissions", { permissions: [PERMISSION], appPackage: this.plan.app.id, action })
      .catch((cause: unknown) => {
        throw messageOf(cause).includes("_RUNTIME_PERMISSIONS") ? refusal(cause) : cause;
      });
    if ((await this.#hasPermission("granted")) !== isGranted) throw refusal();
  }
}
