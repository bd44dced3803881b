/** One line of the benchmark's report. */
export interface Figure {
  measure: string;
  value: string;
  /** What the project aims for, and whether this run reached it. */
  target?: { text: string; met: boolean };
}

/** The default export of a benchmark's file. */
export type Benchmark = () => AsyncIterable<Figure>;

export function percentile(values: readonly number[], share: number): number {
  const sorted = values.toSorted((a, b) => a - b);
  return sorted[Math.min(sorted.length - 1, Math.floor(sorted.length * share))] ?? Number.NaN;
}

export function median(values: readonly number[]): number {
  return percentile(values, 0.5);
}

/** A number with thousands separators and no fraction. */
export function whole(value: number): string {
  return Math.round(value).toLocaleString("en");
}
