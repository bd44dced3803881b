import { closest } from "fastest-levenshtein";
import { nearest } from "../nearest.js";
import { shortName } from "./php/syntax.js";

/** The class that `typed` most likely means. A shared namespace alone does not make two names alike. */
export function nearestClass(typed: string, known: readonly string[]): string | undefined {
  const others = known.filter((name) => name !== typed);
  // An unquoted name loses its backslashes in a shell.
  const letters = (name: string): string => name.replace(/[\\/.]/g, "").toLowerCase();
  const typedLetters = letters(typed);
  const respelt = others.find((name) => letters(name) === typedLetters);
  if (respelt !== undefined) return respelt;
  const short = nearest(shortName(typed), others.map(shortName));
  const namesakes = others.filter((name) => shortName(name) === short);
  return namesakes.length > 0 ? closest(typed, namesakes) : undefined;
}
