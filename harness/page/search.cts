import type { Outcome, Search } from "../core/pageProtocol.js";
import { describe, lineOf } from "./dom.cjs";
import { ambiguous, bestMatches } from "./naming.cjs";
import { reach, type Spot } from "./reach.cjs";
import { type Reading, textOf } from "./shownText.cjs";

/** An element that bears the wanted text, and the control that a touch on it works. */
export interface Match {
  element: Element;
  owner: Element;
  /** The lowest rank wins. */
  rank: number;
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

/** Two ways to the same place are one choice. */
const purposeOf = ({ owner }: Match): unknown =>
  owner.matches('a[href]:not([href^="#"], [href^="javascript:"], [href=""])')
    ? (owner as HTMLAnchorElement).href
    : owner;

/** Picks the one match that a person would mean, and can reach. */
export function choose(
  all: Match[],
  search: Search,
  read: () => Reading,
): (Match & { spot: Spot }) | Outcome {
  const reading = search.near ? read() : undefined;
  const best = bestMatches(all, search, ({ element }) =>
    reading ? lineOf(element).map((each) => textOf(reading, each)) : [],
  );
  if (!Array.isArray(best)) return best;
  const tries = best.slice(0, 20).map((match) => ({ ...match, spot: reach(match.element, match.owner) }));
  const reachable = tries.filter(({ spot }) => typeof spot !== "string");
  const [chosen] = reachable;
  if (!chosen) return { problem: tries[0]?.spot as string };
  if (new Set(reachable.map(purposeOf)).size > 1)
    return ambiguous(
      reachable.map(({ owner }) => describe(owner)),
      search,
    );
  // Trying the others has scrolled the page.
  const spot = tries.length > 1 ? reach(chosen.element, chosen.owner) : chosen.spot;
  return typeof spot === "string" ? { problem: spot } : { ...chosen, spot };
}
