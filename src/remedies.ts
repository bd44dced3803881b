/**
 * What a user can do about an error or a warning, where the way to do it depends on the entry point. A message says
 * what is wrong, and the CLI, the API or the console adds its own sentence for the remedy.
 */
export type Remedy =
  | "chooseColumn"
  | "chooseUserColumn"
  | "chooseSheet"
  | "nameEncoding"
  | "chooseUserType"
  | "writeEventList"
  | TagRemedy;

export type TagRemedy =
  | "makeSunKey"
  | "useSunKey"
  | "quoteLink"
  | "giveTagPassword"
  | "formatTag"
  | "chooseReader"
  | "useTemplate"
  | "matchUid"
  | "chooseLog"
  | "redoRow"
  | "releaseRow";

export type Warn = (message: string, remedy?: Remedy) => void;

/** An entry point's sentences. It leaves out a remedy that it cannot offer. */
export type RemedyWording = Partial<Record<Remedy, string>>;

/** Returns a refusal whose message ends with the sentence for its remedy. */
export function worded<Refusal extends { message: string; remedy?: Remedy }>(
  refusal: Refusal,
  wording: RemedyWording,
): Refusal {
  return { ...refusal, message: withRemedy(refusal.message, refusal.remedy, wording), remedy: undefined };
}

export function withRemedy(message: string, remedy: Remedy | undefined, wording: RemedyWording): string {
  const sentence = remedy && wording[remedy];
  return sentence ? `${message} ${sentence}` : message;
}
