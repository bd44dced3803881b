/**
 * What a user can do about an error or a warning, where the way to do it depends on the entry point. A message says
 * what is wrong, and the CLI, the API or the console adds its own sentence for the remedy.
 */
export type Remedy = "chooseColumn" | "chooseSheet" | "nameEncoding" | "chooseUserType" | "writeEventList";

export type Warn = (message: string, remedy?: Remedy) => void;

/** An entry point's sentences. It leaves out a remedy that it cannot offer. */
export type RemedyWording = Partial<Record<Remedy, string>>;

export function withRemedy(message: string, remedy: Remedy | undefined, wording: RemedyWording): string {
  const sentence = remedy && wording[remedy];
  return sentence ? `${message} ${sentence}` : message;
}
