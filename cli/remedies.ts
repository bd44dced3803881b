import type { Remedy } from "../src/remedies.js";

export const CLI_REMEDIES: Record<Remedy, string> = {
  chooseColumn: "Choose a column by its name or number with --column.",
  chooseUserColumn: "Choose one with --user-column.",
  chooseSheet: "Choose a sheet with --sheet.",
  nameEncoding: "To keep the file as it is, name its code page with --encoding.",
  chooseUserType: "Name it with --user-type.",
  writeEventList: 'Write it with "pushtap events:list --json".',
  makeSunKey: 'Make one with "pushtap nfc:key".',
  useSunKey: "Write or erase it with --sun.",
  quoteLink: "In a shell, put quotes around the link.",
  giveTagPassword: "Give the tag's password with --tag-password or PUSHTAP_TAG_PASSWORD.",
  formatTag: "Write it with --format.",
  chooseReader: "You can also choose with --reader.",
  useTemplate: "Add --template.",
  matchUid: "To rewrite the tags that it names, add --match-uid.",
  chooseLog: "To start a new batch, name another --log.",
  redoRow: "To write it anew, add --redo with its number. To start a new batch, name another --log.",
  releaseRow: "If it is lost, destroy it and add --release with the row's number.",
};
