import { createRequire } from "node:module";
import { type Remedy, withRemedy } from "../src/remedies.js";
import { CLI_REMEDIES } from "./remedies.js";

const REDRAW_EVERY_MS = 100;
const BAR_WIDTH = 24;

/** Makes outside text safe for a terminal: control characters other than newline and tab are spelled out. */
function printable(text: string): string {
  return text.replace(
    /[^\P{Cc}\n\t]/gu,
    (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

type Streams = Record<
  "stdout" | "stderr",
  { write(text: string): unknown; isTTY?: boolean; columns?: number }
>;

/** Results go to stdout, as JSON under `--json`; all else goes to stderr. */
export class Output {
  readonly json: boolean;
  readonly #streams: Streams;
  #progressShown = false;
  #progressDrawnAt = 0;

  constructor(json: boolean, streams: Streams = process) {
    this.json = json;
    this.#streams = streams;
  }

  /** Prints `value` as one line of JSON under `--json`, else `text`. A streaming command calls it per item. */
  result(value: unknown, text: string): void {
    this.endProgress();
    this.#streams.stdout.write(`${this.json ? JSON.stringify(value) : printable(text)}\n`);
  }

  note(text: string): void {
    this.endProgress();
    this.#streams.stderr.write(`${printable(text)}\n`);
  }

  warn(text: string, remedy?: Remedy): void {
    this.note(`Warning: ${withRemedy(text, remedy, CLI_REMEDIES)}`);
  }

  failure(code: string, problem: string, remedy?: Remedy): void {
    const message = withRemedy(problem, remedy, CLI_REMEDIES);
    if (this.json) this.result({ error: { code, message } }, "");
    else this.note(`Error: ${message} (${code})`);
  }

  /** Redraws one status line on a terminal, after a bar if `fraction` says how much is done. */
  progress(text: string, fraction?: number): void {
    if (!this.#streams.stderr.isTTY || Date.now() - this.#progressDrawnAt < REDRAW_EVERY_MS) return;
    const filled = Math.round(Math.min(fraction ?? 0, 1) * BAR_WIDTH);
    const bar = fraction === undefined ? "" : `${"█".repeat(filled)}${"░".repeat(BAR_WIDTH - filled)} `;
    this.#streams.stderr.write(
      `\r${printable(bar + text).slice(0, (this.#streams.stderr.columns || 80) - 1)}\x1b[K`,
    );
    this.#progressShown = true;
    this.#progressDrawnAt = Date.now();
  }

  endProgress(): void {
    if (this.#progressShown) this.#streams.stderr.write("\r\x1b[K");
    this.#progressShown = false;
  }
}

/** How many columns a terminal gives to `text`. string-width is slow to load, and ASCII does not need it. */
function widthOf(text: string): number {
  if (!/\P{ASCII}/u.test(text)) return text.length;
  return (createRequire(import.meta.url)("string-width") as typeof import("string-width")).default(text);
}

/** Lays rows out in left-aligned columns. A cell's line breaks and tabs are spelled out, so they stay in it. */
export function columns(rows: readonly (readonly string[])[]): string {
  const oneLine = (cell: string): string => printable(cell).replaceAll("\n", "\\n").replaceAll("\t", "\\t");
  const lines = rows.map((row) => row.map(oneLine));
  const widths: number[] = [];
  for (const line of lines) {
    for (const [index, cell] of line.entries()) widths[index] = Math.max(widths[index] ?? 0, widthOf(cell));
  }
  const pad = (cell: string, index: number): string =>
    cell + " ".repeat((widths[index] ?? 0) - widthOf(cell));
  return lines.map((line) => line.map(pad).join("  ").trimEnd()).join("\n");
}
