import type { Remedy } from "../src/remedies.js";

export const CLI_REMEDIES: Record<Remedy, string> = {
  chooseColumn: "Choose a column by its name or number with --column.",
  chooseSheet: "Choose a sheet with --sheet.",
  nameEncoding: "To keep the file as it is, name its code page with --encoding.",
  chooseUserType: "Name it with --user-type.",
  writeEventList: 'Write it with "pushtap events:list --json".',
};
