/** PHP's `array`, which a JSON list or object decodes to. */
type PhpArray = readonly unknown[] | { readonly [key: string]: unknown };

type NfcTagInfo = {
  capacity?: number;
  usedSize?: number;
  isWritable?: boolean;
  technologies?: string[];
  canMakeReadOnly?: boolean;
};

/** Event class name to payload. The file that `pushtap events:types` writes adds an app's own events. */
export interface NativeEvents {
  "Native\\Mobile\\Events\\Alert\\ButtonPressed": { index: number; label: string; id?: string | null };
  "Native\\Mobile\\Events\\App\\UpdateInstalled": { version: string; timestamp: number };
  "Native\\Mobile\\Events\\Biometric\\Completed": { success: boolean; id?: string | null };
  "Native\\Mobile\\Events\\Camera\\PermissionDenied": { action: string; id?: string | null };
  "Native\\Mobile\\Events\\Camera\\PhotoCancelled": { cancelled?: boolean; id?: string | null };
  "Native\\Mobile\\Events\\Camera\\PhotoTaken": { path: string; mimeType?: string; id?: string | null };
  "Native\\Mobile\\Events\\Camera\\VideoCancelled": { cancelled?: boolean; id?: string | null };
  "Native\\Mobile\\Events\\Camera\\VideoRecorded": { path: string; mimeType?: string; id?: string | null };
  "Native\\Mobile\\Events\\Gallery\\MediaSelected": {
    success: boolean;
    files?: PhpArray;
    count?: number;
    error?: string | null;
    cancelled?: boolean;
    id?: string | null;
  };
  "Native\\Mobile\\Events\\Geolocation\\LocationReceived": {
    success: boolean;
    latitude?: number | null;
    longitude?: number | null;
    accuracy?: number | null;
    timestamp?: number | null;
    provider?: string | null;
    error?: string | null;
    id?: string | null;
  };
  "Native\\Mobile\\Events\\Geolocation\\PermissionRequestResult": {
    location: string;
    coarseLocation: string;
    fineLocation: string;
    error?: string | null;
    id?: string | null;
  };
  "Native\\Mobile\\Events\\Geolocation\\PermissionStatusReceived": {
    location: string;
    coarseLocation: string;
    fineLocation: string;
    id?: string | null;
  };
  "Native\\Mobile\\Events\\Microphone\\MicrophoneCancelled": { cancelled?: boolean; id?: string | null };
  "Native\\Mobile\\Events\\Microphone\\MicrophoneRecorded": {
    path: string;
    mimeType?: string;
    id?: string | null;
  };
  "Native\\Mobile\\Events\\PushNotification\\PushNotificationReceived": { data: PhpArray };
  "Native\\Mobile\\Events\\PushNotification\\TokenGenerated": { token: string; id?: string | null };
  "Native\\Mobile\\Events\\Scanner\\CodeScanned": { data: string; format: string; id?: string | null };
  "Native\\Mobile\\Events\\Scanner\\ScannerCancelled": {
    cancelled?: boolean;
    reason?: string | null;
    id?: string | null;
  };
  "Native\\Mobile\\Events\\Wallet\\PaymentCancelled": { paymentIntentId: string; reason?: string | null };
  "Native\\Mobile\\Events\\Wallet\\PaymentCompleted": {
    paymentIntentId: string;
    amount: number;
    currency: string;
    status: string;
    metadata?: PhpArray | null;
  };
  "Native\\Mobile\\Events\\Wallet\\PaymentFailed": {
    paymentIntentId: string;
    errorCode: string;
    errorMessage: string;
    metadata?: PhpArray | null;
  };
  "Nativephp\\Nfc\\Events\\NfcCancelled": { reason?: string };
  "Nativephp\\Nfc\\Events\\NfcError": { code: string; message: string };
  "Nativephp\\Nfc\\Events\\NfcRecordWritten": { recordType: string; tagId?: string | null };
  "Nativephp\\Nfc\\Events\\NfcTagErased": { tagId?: string | null };
  "Nativephp\\Nfc\\Events\\NfcTagRead": {
    content: string;
    type: string;
    tagId?: string | null;
    tagInfo?: NfcTagInfo | null;
  };
  "Nativephp\\Nfc\\Events\\NfcTextWritten": { text: string; languageCode: string; tagId?: string | null };
  "Nativephp\\Nfc\\Events\\NfcUrlWritten": { url: string; tagId?: string | null };
}

/**
 * Filled in by the file that `pushtap events:types` writes. From then on only known names compile, and
 * its `installed` member replaces each built-in payload that differs in the app's version of the class.
 */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be augmented
export interface GeneratedEvents {}

type KnownEvents = GeneratedEvents extends { installed: infer Installed }
  ? Omit<NativeEvents, keyof Installed> & Installed
  : NativeEvents;

/** The intersection keeps editors suggesting the known names while any other is allowed. */
type OtherName = GeneratedEvents extends { installed: unknown } ? never : string & {};

export type EventName = Extract<keyof KnownEvents, string> | OtherName;

export type EventPayload<Name extends string> = Name extends keyof KnownEvents
  ? KnownEvents[Name]
  : Record<string, unknown>;

/**
 * An event with its payload, which may be left out if no key is required. While unknown names are allowed,
 * only a function that is generic in `Name` can tell that a known event's payload is wrong.
 */
export type NamedEvent<Name extends EventName = EventName> = Name extends unknown
  ? Record<never, never> extends EventPayload<Name>
    ? { event: Name; payload?: EventPayload<Name> }
    : { event: Name; payload: EventPayload<Name> }
  : never;
