/** What can go wrong at a reader. Most of these codes are the NFC plugin's too. */
export const stationErrors = {
  CANCELLED: "Ctrl-C or an abort signal ended the wait for a tag.",
  NFC_NOT_SUPPORTED: "The native module, the PC/SC service or the reader is missing.",
  NOT_SUPPORTED: "The card is no NDEF tag, is blank and needs `--format`, or cannot do what was asked.",
  READ_ERROR: "The tag left the reader during a read, or its content cannot be read.",
  READ_ONLY: "The tag is locked or protected against writing, and was left unchanged.",
  READER_BUSY: "Another program holds the tag, and did not let go within five seconds.",
  SEVERAL_TAGS: "Tags lie on several readers, and `--reader` names none of them.",
  TAG_IN_USE: "The tag holds a message that must not be replaced by accident, and was left unchanged.",
  TIMEOUT: "No tag came in time.",
  WRITE_ERROR: "The tag left the reader during a write. It holds the old message, the new one or none.",
  WRITE_FAILED: "The tag refused a write, or read back differently from what was written.",
  WRONG_KEY:
    "A key of the NTAG 424 is neither the factory's nor derived from a current or previous master key.",
  WRONG_PASSWORD: "The tag refuses the password that was given.",
};

export const nfcErrors = {
  ...stationErrors,
  BATCH_CHANGED:
    "A row that is already on a tag has changed since the batch began, or was written with other flags or secrets.",
  BATCH_RUNNING: "Another run of the batch is using its log.",
  INVALID_BATCH_LOG: "The batch log is damaged, is some other file, or belongs to another kind of run.",
  INVALID_HEX: "The input of `nfc:decode` is neither hex nor a dump that it can read.",
  INVALID_NDEF: "The bytes are no NDEF message, because their framing is broken.",
  INVALID_PARAMETERS: "A record or an option has a missing, unknown or wrong field.",
  INVALID_RECORD_TYPE: "A record's `type` is missing or unknown.",
  INVALID_ROWS: "Some rows of a batch cannot be written, so no tag was touched.",
  INVALID_SIM_FILE:
    "The file of `--sim` is damaged, is some other file, or holds another chip than `--chip`.",
  INVALID_TAP: "The link is not signed, or is signed in a layout that pushtap does not know.",
  INVALID_TEMPLATE: "A placeholder is unknown or empty, or does not suit the mirror.",
  INVALID_TRACE: "The file is no trace, or the replayed program sends other commands than the trace holds.",
  INVALID_URL: "A link has no scheme, holds control characters, or is a malformed web address.",
  STATION_BUSY: "A batch or another request is using the service's reader.",
  TAP_FORGED: "No tag of these keys signed the link.",
  TAP_REPLAYED: "The service has already accepted this tap, or a later one of the same tag.",
  UNKNOWN_CHIP: "There is no simulated chip of that name.",
};
