import type { RemedyWording } from "../../src/remedies.js";

/** Worded to suit both a program that calls the API and a person at the console. */
export const STATION_REMEDIES: RemedyWording = {
  makeSunKey: "Add it to the service's settings, and start the service again.",
  useSunKey: "Switch the signed link on to write it, or erase it.",
  giveTagPassword: "Enter the tag's password.",
  formatTag: "Switch formatting on to write it.",
  chooseReader: "You can also choose a reader.",
  useTemplate: "Switch the template on.",
  matchUid: "To rewrite the tags that it names, have the rows go by UID.",
  chooseLog: "To start a new batch, give the file another name.",
  redoRow: "To write it anew, name it as a row to redo. To start a new batch, give the file another name.",
  releaseRow: "If it is lost, destroy it, start the batch again and release the row.",
};
