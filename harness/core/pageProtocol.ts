// What the lab asks of the code in harness/page, which runs in the app's page. Everything travels as JSON.

/** In CSS pixels, from the top left of the screen. */
export interface Point {
  x: number;
  y: number;
}

/** What came of one try at a step. With no field set, the step is done. */
export interface Outcome {
  /** Why the step cannot be done yet, as the end of a sentence that begins with "it". */
  problem?: string;
  /** Why it never will be. */
  mistake?: string;
  /** Nothing matched, so the step may be meant for something outside the page. */
  isMissing?: boolean;
  /** The element is within reach here, and the driver must touch it. */
  touch?: Point;
  /** The field takes files, and was given only their paths. */
  needsFiles?: boolean;
  text?: string;
}

export interface Search {
  /** The text or label that a person would look for. */
  text: string;
  /** Of several matches, the one that is closest to this text. */
  near?: string;
  /** Set once the app has come to rest. A weaker match then counts, and several matches are an error. */
  isFinal: boolean;
}

/** The rules by which a test's words name an element, on a page and on a native screen. */
export interface Naming {
  collapse(text: string | null | undefined): string;
  /** Returns how well one of `names` matches, the lower the better, or undefined if none does. */
  closeness(names: readonly (string | null | undefined)[], wanted: string): number | undefined;
  /** A field's label may end in a colon, or in the star of a required field. */
  labelNames(label: string): string[];
  /**
   * Returns the matches that a person would mean. One that only holds the words waits for the final try.
   * `textsAround` returns the text of a match and of each thing around it, innermost first.
   */
  bestMatches<Match extends { rank: number }>(
    all: Match[],
    search: Search,
    textsAround: (match: Match) => string[],
  ): Match[] | Outcome;
  ambiguous(names: string[], search: Search): Outcome;
}

export type FieldValue = string | number | boolean | readonly string[];

export interface AttachedFile {
  name: string;
  type: string;
  base64: string;
}

export interface PageActions {
  /** Returns null until the page has loaded. */
  listen(settled: string[], needsShell: boolean): object | null;
  send(id: string, path: string, body: string): null;
  /** Returns null while the request is under way. */
  reply(id: string): { status: number; body: string } | null;
  /** Returns whether a new document will load, which a change of the fragment alone does not cause. */
  visit(route: string, appOrigin: string): boolean;
  /** Returns whether there is a page to go back to. */
  back(): boolean;
  text(): string;
  read(selector: string): Outcome;
  /** With `canTouch` the driver touches the screen. Otherwise the page is sent the events of a tap. */
  click(selector: string, canTouch: boolean): Outcome;
  fill(selector: string, value: string): Outcome;
  tap(search: Search, canTouch: boolean): Outcome;
  setField(search: Search, value: FieldValue, files: AttachedFile[] | null): Outcome;
}
