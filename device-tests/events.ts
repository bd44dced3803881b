export const TOKEN_GENERATED = "Native\\Mobile\\Events\\PushNotification\\TokenGenerated";

export const TAG_READ = "Nativephp\\Nfc\\Events\\NfcTagRead";
export const URL_WRITTEN = "Nativephp\\Nfc\\Events\\NfcUrlWritten";
export const TEXT_WRITTEN = "Nativephp\\Nfc\\Events\\NfcTextWritten";
export const RECORD_WRITTEN = "Nativephp\\Nfc\\Events\\NfcRecordWritten";
export const TAG_ERASED = "Nativephp\\Nfc\\Events\\NfcTagErased";
export const NFC_ERROR = "Nativephp\\Nfc\\Events\\NfcError";
export const NFC_CANCELLED = "Nativephp\\Nfc\\Events\\NfcCancelled";
