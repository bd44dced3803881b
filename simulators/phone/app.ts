export const TOKEN_GENERATED = "Native\\Mobile\\Events\\PushNotification\\TokenGenerated";
export const PUSH_RECEIVED = "Native\\Mobile\\Events\\PushNotification\\PushNotificationReceived";

export const nfcEvent = (name: string): string => `Nativephp\\Nfc\\Events\\Nfc${name}`;

export interface AppIdentity {
  id: string;
  name: string;
  /** The scheme of its deep links. */
  scheme?: string;
  /** The host whose https links open the app. */
  host?: string;
}

/** Something native to tap: an action in the top bar, an item of the bottom navigation, or a screen's button. */
export type NativeItem = { label: string } & ({ route: string } | { press(): Promise<void> });

/** The app on a phone: an imitation, or the user's own PHP. */
export interface App {
  readonly identity: AppIdentity;
  /** False for an app with native screens only. */
  readonly hasWebView: boolean;
  readonly nativeItems: readonly NativeItem[];
  /** Shows `route`, or the app's start page. */
  open(route?: string): Promise<void>;
  /** Hands an event to the page if the app is in front, and otherwise to a background PHP runtime. */
  fire(event: string, payloadJson: string, isInFront: boolean): Promise<void>;
  /** Hands the Back button to a native screen. Resolves with false if the app shows none. */
  back?(): Promise<boolean>;
  /** Resolves once the app has finished the work that is under way. */
  settle(): Promise<void>;
  /** Ends whatever a test has left running or waiting, so that it cannot reach the next one. */
  endTest?(): Promise<void>;
  /** The app's process ends. What it has stored stays. */
  end(): Promise<void>;
  /** Deletes what the app has stored. */
  uninstall(): Promise<void>;
  /** The phone has lost its connection, or has it again. */
  setOffline?(isOffline: boolean): Promise<void>;
  /** What laravel.log has gained since the last call. */
  takeLaravelLog?(): string;
  close(): Promise<void>;
}
