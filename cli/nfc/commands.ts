import type { CommandEntry } from "../command.js";

export const nfcCommands: CommandEntry[] = [
  { name: "nfc:readers", summary: "List the connected readers", load: () => import("./readers.js") },
  { name: "nfc:read", summary: "Read a tag, as the NFC plugin would", load: () => import("./read.js") },
  { name: "nfc:write", summary: "Write records to a tag and verify them", load: () => import("./write.js") },
  { name: "nfc:erase", summary: "Empty a tag", load: () => import("./erase.js") },
  { name: "nfc:protect", summary: "Set a tag's password", load: () => import("./protect.js") },
  { name: "nfc:unprotect", summary: "Remove a tag's password", load: () => import("./unprotect.js") },
  { name: "nfc:lock", summary: "Make a tag read-only for good", load: () => import("./lock.js") },
  {
    name: "nfc:batch",
    summary: "Write a tag for each row of a CSV or xlsx file",
    load: () => import("./batch.js"),
  },
  { name: "nfc:copy", summary: "Copy a tag's message to the next tags", load: () => import("./copy.js") },
  { name: "nfc:key", summary: "Make and save a master key for signed links", load: () => import("./key.js") },
  { name: "nfc:verify", summary: "Check the signature of a tapped link", load: () => import("./verify.js") },
  { name: "nfc:selftest", summary: "Test a reader with a spare tag", load: () => import("./selftest.js") },
  { name: "nfc:encode", summary: "Print records as NDEF bytes", load: () => import("./encode.js") },
  { name: "nfc:decode", summary: "Print NDEF bytes or a dump as records", load: () => import("./decode.js") },
];
