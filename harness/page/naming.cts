// How a test's words name an element. It needs no DOM, so the lab also runs it for native screens on real phones.
import type { Naming } from "../core/pageProtocol.js";

export const [EXACT, ANY_CASE, WORDS] = [0, 1, 2];

const WORD_PART = /[\p{L}\p{N}]/u;

export const collapse: Naming["collapse"] = (text) => (text ?? "").replace(/\s+/g, " ").trim();

function holdsWords(text: string, words: string): boolean {
  for (let at = text.indexOf(words); at >= 0; at = text.indexOf(words, at + 1))
    if (!WORD_PART.test(text.charAt(at - 1) + text.charAt(at + words.length))) return true;
  return false;
}

export const closeness: Naming["closeness"] = (names, wanted) => {
  const [all, lower] = [names.map(collapse), wanted.toLowerCase()];
  if (all.includes(wanted)) return EXACT;
  if (all.some((name) => name.toLowerCase() === lower)) return ANY_CASE;
  return all.some((name) => holdsWords(name.toLowerCase(), lower)) ? WORDS : undefined;
};

export const labelNames: Naming["labelNames"] = (label) => [label, label.replace(/[\s:*]+$/, "")];

/** Keeps the matches that share the smallest part of the screen with the text `near`. */
function nearest<Match>(matches: Match[], near: string, textsAround: (match: Match) => string[]): Match[] {
  const words = collapse(near).toLowerCase();
  const sizes = matches.map((match) => {
    const texts = textsAround(match).map((text) => collapse(text).toLowerCase());
    return texts.find((text) => holdsWords(text, words))?.length ?? Number.POSITIVE_INFINITY;
  });
  return matches.filter((_, index) => Number.isFinite(sizes[index]) && sizes[index] === Math.min(...sizes));
}

export const bestMatches: Naming["bestMatches"] = (all, { near, isFinal }, textsAround) => {
  const allowed = all.filter(({ rank }) => isFinal || rank <= ANY_CASE);
  const matches = near ? nearest(allowed, near, textsAround) : allowed;
  const best = Math.min(...matches.map(({ rank }) => rank));
  if (matches.length > 0) return matches.filter(({ rank }) => rank === best);
  return { problem: allowed.length > 0 ? `is not near "${near}"` : "is not on the screen", isMissing: true };
};

export const ambiguous: Naming["ambiguous"] = (names, { isFinal }) => {
  const reason = `is ambiguous: ${names.length} elements match (${names.slice(0, 3).join(", ")}). Say which with { near: "some text beside it" }`;
  return isFinal ? { mistake: reason } : { problem: reason };
};
