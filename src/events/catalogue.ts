import type { EventClass, EventParam } from "./eventClass.js";

const CORE = "Native\\Mobile\\Events\\";
const NFC = "Nativephp\\Nfc\\Events\\";

const required = (name: string, type = "string"): EventParam => ({ name, type, required: true });
const optional = (name: string, type = "?string"): EventParam => ({ name, type, required: false });
const builtIn = (name: string, ...params: EventParam[]): EventClass => ({
  class: name,
  params,
  source: "built-in",
});

const id = optional("id");
const tagId = optional("tagId");
const cancelled = optional("cancelled", "bool");
const recording = [required("path"), optional("mimeType", "string"), id];
const locationPermissions = [required("location"), required("coarseLocation"), required("fineLocation")];

/** The events of NativePHP Mobile 3.0, its push plugin and the NFC plugin. An app's installed classes come first. */
export const BUILT_IN_EVENTS: readonly EventClass[] = [
  builtIn(`${CORE}Alert\\ButtonPressed`, required("index", "int"), required("label"), id),
  builtIn(`${CORE}App\\UpdateInstalled`, required("version"), required("timestamp", "int")),
  builtIn(`${CORE}Biometric\\Completed`, required("success", "bool"), id),
  builtIn(`${CORE}Camera\\PermissionDenied`, required("action"), id),
  builtIn(`${CORE}Camera\\PhotoCancelled`, cancelled, id),
  builtIn(`${CORE}Camera\\PhotoTaken`, ...recording),
  builtIn(`${CORE}Camera\\VideoCancelled`, cancelled, id),
  builtIn(`${CORE}Camera\\VideoRecorded`, ...recording),
  builtIn(
    `${CORE}Gallery\\MediaSelected`,
    required("success", "bool"),
    optional("files", "array"),
    optional("count", "int"),
    optional("error"),
    cancelled,
    id,
  ),
  builtIn(
    `${CORE}Geolocation\\LocationReceived`,
    required("success", "bool"),
    optional("latitude", "?float"),
    optional("longitude", "?float"),
    optional("accuracy", "?float"),
    optional("timestamp", "?int"),
    optional("provider"),
    optional("error"),
    id,
  ),
  builtIn(`${CORE}Geolocation\\PermissionRequestResult`, ...locationPermissions, optional("error"), id),
  builtIn(`${CORE}Geolocation\\PermissionStatusReceived`, ...locationPermissions, id),
  builtIn(`${CORE}Microphone\\MicrophoneCancelled`, cancelled, id),
  builtIn(`${CORE}Microphone\\MicrophoneRecorded`, ...recording),
  {
    ...builtIn(`${CORE}PushNotification\\PushNotificationReceived`, required("data", "array")),
    doubt: "its constructor is inferred from the push plugin's documentation",
  },
  builtIn(`${CORE}PushNotification\\TokenGenerated`, required("token"), id),
  builtIn(`${CORE}Scanner\\CodeScanned`, required("data"), required("format"), id),
  builtIn(`${CORE}Scanner\\ScannerCancelled`, cancelled, optional("reason"), id),
  builtIn(`${CORE}Wallet\\PaymentCancelled`, required("paymentIntentId"), optional("reason")),
  builtIn(
    `${CORE}Wallet\\PaymentCompleted`,
    required("paymentIntentId"),
    required("amount", "int"),
    required("currency"),
    required("status"),
    optional("metadata", "?array"),
  ),
  builtIn(
    `${CORE}Wallet\\PaymentFailed`,
    required("paymentIntentId"),
    required("errorCode"),
    required("errorMessage"),
    optional("metadata", "?array"),
  ),
  builtIn(`${NFC}NfcCancelled`, optional("reason", "string")),
  builtIn(`${NFC}NfcError`, required("code"), required("message")),
  builtIn(`${NFC}NfcRecordWritten`, required("recordType"), tagId),
  builtIn(`${NFC}NfcTagErased`, tagId),
  builtIn(`${NFC}NfcTagRead`, required("content"), required("type"), tagId, optional("tagInfo", "?array")),
  builtIn(`${NFC}NfcTextWritten`, required("text"), required("languageCode"), tagId),
  builtIn(`${NFC}NfcUrlWritten`, required("url"), tagId),
];

export function builtInEvent(className: string): EventClass | undefined {
  return BUILT_IN_EVENTS.find((event) => event.class === className);
}
