export { NdefError } from "./error.js";
export { decodeMessage, encodeMessage } from "./message.js";
export { type NdefRecord, type NdefRecordInput, parseRecord } from "./record.js";
export { recordWarnings } from "./warnings.js";
