import { toUtf8 } from "../bytes.js";

/** One content line of a vCard (RFC 2425, 5.8.2). */
export interface Property {
  /** Apple ties labels to values with a prefix such as `item1.`, which includes its dot. */
  group: string;
  name: string;
  parameters: string[];
  /** With its backslash escapes. */
  value: string;
}

const MAX_LINE_BYTES = 75;

export function parseProperty(line: string): Property | undefined {
  const start = /^([\w-]+\.)?([\w-]+)(?=[;:])/.exec(line);
  if (!start) return undefined;
  const [, group = "", spelled = ""] = start;
  const name = /^X-/i.test(spelled) ? spelled : spelled.toUpperCase();
  const parameters: string[] = [];
  const parameter = /;([^";:]*(?:"[^"]*"[^";:]*){0,20})/y;
  let end = start[0].length;
  parameter.lastIndex = end;
  for (let found = parameter.exec(line); found; found = parameter.exec(line)) {
    if (found[1]) parameters.push(found[1]);
    end = parameter.lastIndex;
  }
  return line[end] === ":" ? { group, name, parameters, value: line.slice(end + 1) } : undefined;
}

export function formatProperty({ group, name, parameters, value }: Property): string {
  return `${[group + name, ...parameters].join(";")}:${value}`;
}

export function escapeText(text: string): string {
  return text.replace(/[\\,;]/g, "\\$&").replace(/\r\n?|\n/g, "\\n");
}

export function unescapeText(value: string): string {
  return value.replace(/\\([\\,;:"nN])/g, (_, character: string) => character.replace(/n/i, "\n"));
}

/** The parts of a structured value such as N or ORG. */
export function components(value: string): string[] {
  const parts = [""];
  for (const [piece] of value.matchAll(/\\.?|;|[^\\;]+/gs)) {
    if (piece === ";") parts.push("");
    else parts[parts.length - 1] += piece;
  }
  return parts.map(unescapeText);
}

/** Folds a line at 75 bytes, never inside a character. */
export function fold(line: string): string {
  let folded = "";
  let length = 0;
  for (const character of line) {
    const size = toUtf8(character).length;
    if (length + size > MAX_LINE_BYTES) {
      folded += "\r\n ";
      length = 1;
    }
    folded += character;
    length += size;
  }
  return folded;
}
