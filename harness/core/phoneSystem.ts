import type { AppState, PermissionState, PromptAnswer } from "./platform.js";

/** Something that the system draws over the app, such as a dialog or a toast. */
export interface Overlay {
  texts: string[];
  /** While an overlay has buttons, nothing beneath it can be tapped. */
  buttons: string[];
  /** A page's own `alert` or `confirm` stops its scripts, so the page cannot be read. */
  stopsPage?: boolean;
}

/** What one platform cannot do, on any kind of phone. */
export const IMPOSSIBLE = {
  androidBadge: "Android has no badge count: the launcher draws its own dots",
  androidScanSheet: "Android shows no scan sheet",
  iosDoze: "iOS has no Doze",
  iosForceStop: "Appium cannot force-quit an iOS app as a user does",
  iosNfcSwitch: "NFC cannot be turned off on iOS",
};

/** A phone's operating system, as a test works it. A step that the platform cannot do skips the test. */
export interface PhoneSystem {
  /** Resolves with true if it has opened the app's home route anew. */
  beginTest(): Promise<boolean>;
  state(): Promise<AppState>;
  isRunning(): Promise<boolean>;
  activate(): Promise<void>;
  background(): Promise<void>;
  /** Makes one attempt to end the backgrounded app's process in such a way that it still gets pushes. */
  kill(): Promise<void>;
  forceStop(): Promise<void>;
  setDoze(isDozing: boolean): Promise<void>;
  openLink(url: string): Promise<void>;
  /** Sets the permission from outside the app. Resolves with the state reached, which may not be `wanted`. */
  forcePermission(wanted: PermissionState, current: string): Promise<PermissionState>;
  /** With `isForPush`, another permission's prompt does not count, and is a `LabFault` where it blocks the way. */
  isPromptShown(isForPush?: boolean): Promise<boolean>;
  answerPrompt(answer: PromptAnswer): Promise<void>;
  /** `isUnwanted` is set for a `.not` assertion, which must also see a notification go. */
  hasNotification(text: string, isUnwanted?: boolean): Promise<boolean>;
  /** For a notification that was not seen. Throws a `LabFault` if the lab could not have seen it. */
  requireSight(text: string): Promise<void>;
  /** Each of these taps says whether there was something to tap. */
  tapNotification(text: string): Promise<boolean>;
  tapNativeItem(label: string): Promise<boolean>;
  /** Goes back from a native screen. An iPhone can do so only if the screen has a back button. */
  back(): Promise<boolean>;
  overlay(): Promise<Overlay | undefined>;
  tapOverlay(button: string): Promise<void>;
  badge(): Promise<number>;
  setNfc(isOn: boolean): Promise<void>;
  /** Waits for the sheet, and says whether there was one. */
  dismissScanSheet(): Promise<boolean>;
  /** The native views on the screen, as XML. */
  screenSource(): Promise<string>;
}
