/** The result of a check. Errors are certain to fail on a phone; warnings might, or could not be checked. */
export interface Findings {
  errors: string[];
  warnings: string[];
}

export const errorFinding = (...errors: string[]): Findings => ({ errors, warnings: [] });
export const warningFinding = (...warnings: string[]): Findings => ({ errors: [], warnings });
export const noFindings = (): Findings => ({ errors: [], warnings: [] });

export function mergeFindings(...all: Findings[]): Findings {
  return { errors: all.flatMap(({ errors }) => errors), warnings: all.flatMap(({ warnings }) => warnings) };
}

export function prefixFindings(prefix: string, { errors, warnings }: Findings): Findings {
  const prefixed = (text: string): string => `${prefix}: ${text}`;
  return { errors: errors.map(prefixed), warnings: warnings.map(prefixed) };
}

/** A sentence to append to a message, or nothing if there is no suggestion. */
export function didYouMean(suggestion: string | undefined): string {
  return suggestion === undefined ? "" : ` Did you mean "${suggestion}"?`;
}
