import type { CommandEntry } from "../command.js";

export const nfcCommands: CommandEntry[] = [
  { name: "nfc:readers", summary: "List the connected readers", load: () => import("./readers.js") },
  { name: "nfc:read", summary: "Read a tag, as the NFC plugin would", load: () => import("./read.js") },
  { name: "nfc:write", summary: "Write records to a tag and verify them", load: () => import("./write.js") },
  { name: "nfc:erase", summary: "Empty a tag", load: () => import("./erase.js") },
  { name: "nfc:lock", summary: "Make a tag read-only for good", load: () => import("./lock.js") },
  {
    name: "nfc:batch",
    summary: "Write a tag for each row of a CSV or xlsx file",
    load: () => import("./batch.js"),
  },
  { name: "nfc:encode", summary: "Print records as NDEF bytes", load: () => import("./encode.js") },
  { name: "nfc:decode", summary: "Print NDEF bytes as records", load: () => import("./decode.js") },
];
