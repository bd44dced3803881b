import { distance } from "fastest-levenshtein";

/** The candidate that `typed` most likely misspells, if any is close enough to suggest. */
export function nearest(typed: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(typed.length / 3)) + 1;
  for (const candidate of candidates) {
    const edits = distance(typed.toLowerCase(), candidate.toLowerCase());
    if (edits < bestDistance && edits < Math.max(typed.length, candidate.length)) {
      best = candidate;
      bestDistance = edits;
    }
  }
  return best;
}
