import type { Outcome, Search } from "../core/pageProtocol.js";
import { collapse, describe, lineOf } from "./dom.cjs";
import { reach, type Spot } from "./reach.cjs";
import { type Reading, textOf } from "./shownText.cjs";

/** An element that bears the wanted text, and the control that a touch on it works. */
export interface Match {
  element: Element;
  owner: Element;
  /** The lowest rank wins. */
  rank: number;
}

export const [EXACT, ANY_CASE, WORDS] = [0, 1, 2];

const WORD_PART = /[\p{L}\p{N}]/u;

/** How well one of `names` matches, or undefined if none does. */
export function closeness(names: readonly (string | null | undefined)[], wanted: string): number | undefined {
  const [all, lower] = [names.map(collapse), wanted.toLowerCase()];
  if (all.includes(wanted)) return EXACT;
  if (all.some((name) => name.toLowerCase() === lower)) return ANY_CASE;
  return all.some((name) => holdsWords(name.toLowerCase(), lower)) ? WORDS : undefined;
}

function holdsWords(text: string, words: string): boolean {
  for (let at = text.indexOf(words); at >= 0; at = text.indexOf(words, at + 1))
    if (!WORD_PART.test(text.charAt(at - 1) + text.charAt(at + words.length))) return true;
  return false;
}

/** The names that an element carries without showing them. */
export function carriedNames(element: Element): (string | null)[] {
  const root = element.getRootNode() as Document;
  const labelledBy = element.getAttribute("aria-labelledby")?.split(/\s+/) ?? [];
  return [
    ...["aria-label", "title", "alt", "placeholder", "data-ref"].map((name) => element.getAttribute(name)),
    labelledBy.map((id) => root.getElementById(id)?.textContent).join(" "),
  ];
}

/** Keeps the matches that share the smallest part of the page with the text `near`. */
function nearest(matches: Match[], near: string, reading: Reading): Match[] {
  const words = collapse(near).toLowerCase();
  const sizes = matches.map(({ element }) => {
    const texts = lineOf(element).map((each) => collapse(textOf(reading, each)).toLowerCase());
    return texts.find((text) => holdsWords(text, words))?.length ?? Number.POSITIVE_INFINITY;
  });
  return matches.filter((_, index) => Number.isFinite(sizes[index]) && sizes[index] === Math.min(...sizes));
}

/** Two ways to the same place are one choice. */
const purposeOf = ({ owner }: Match): unknown =>
  owner.matches('a[href]:not([href^="#"], [href^="javascript:"], [href=""])')
    ? (owner as HTMLAnchorElement).href
    : owner;

/** Picks the one match that a person would mean, and can reach. Ranks above `sureRank` wait for the final try. */
export function choose(
  all: Match[],
  search: Search,
  sureRank: number,
  reading: () => Reading,
): (Match & { spot: Spot }) | Outcome {
  const allowed = all.filter(({ rank }) => search.isFinal || rank <= sureRank);
  const matches = search.near ? nearest(allowed, search.near, reading()) : allowed;
  const best = Math.min(...matches.map(({ rank }) => rank));
  const tries = matches
    .filter(({ rank }) => rank === best)
    .slice(0, 20)
    .map((match) => ({ ...match, spot: reach(match.element, match.owner) }));
  const [first] = tries;
  if (!first)
    return {
      problem: allowed.length > 0 ? `is not near "${search.near}"` : "is not on the screen",
      isMissing: true,
    };
  const reachable = tries.filter(({ spot }) => typeof spot !== "string");
  const [chosen] = reachable;
  if (!chosen) return { problem: first.spot as string };
  if (new Set(reachable.map(purposeOf)).size > 1) {
    const names = reachable.slice(0, 3).map(({ owner }) => describe(owner));
    const reason = `is ambiguous: ${reachable.length} elements match (${names.join(", ")}). Say which with { near: "some text beside it" }`;
    return search.isFinal ? { mistake: reason } : { problem: reason };
  }
  // Trying the others has scrolled the page.
  const spot = tries.length > 1 ? reach(chosen.element, chosen.owner) : chosen.spot;
  return typeof spot === "string" ? { problem: spot } : { ...chosen, spot };
}
