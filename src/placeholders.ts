import { InputError } from "./errors.js";
import { jsonOrUndefined } from "./jsonOrUndefined.js";

// The template engine of push and NFC. `{name}` stands for a value, and `{{name}}` for the text `{name}`.

/** Returns a placeholder's value. `at` is where the placeholder starts in the template. */
export type Lookup = (name: string, at: number) => string;

export type Filler = (lookUp: Lookup) => string;

/** Makes a value safe at its place, given the filled text before it. */
type Escape = (value: string, before: string) => string;

/** Where the templates of tags differ from those of pushes, which take the defaults. */
export interface TemplateRules {
  /** Whether these braces are filled. By default they are unless they hold a quote or nothing, as JSON's do. */
  isPlaceholder?(braces: string): boolean;
  /** A value that starts a URL is itself a URL, and an address keeps its `+` and `@`. */
  keepsAddresses?: boolean;
  /** Outside quotes, a value such as `null` or `[1,2]` is JSON. By default only numbers and booleans are. */
  keepsBareJson?: boolean;
  /** The code of a refused value. */
  code?: InputError["code"];
}

const BRACES = /\{\{([^{}]+)\}\}|\{([^{}]+)\}/g;
const JSON_LITERAL = /^(-?(0|[1-9]\d*)(\.\d+)?|true|false)$/;
const HOST = /^(?:[a-z][\w+.-]*:)?\/\/(?:[^/?#]*@)?([^/?#:]*)/i;

const isNoJson = (braces: string): boolean => !/"|^\{\s*\}$/.test(braces);
const asItIs: Escape = (value) => value;
const nothing: Lookup = () => "";

function placeholdersIn(template: string, { isPlaceholder = isNoJson }: TemplateRules): RegExpExecArray[] {
  return [...template.matchAll(BRACES)].filter(([braces]) => isPlaceholder(braces));
}

export function namesIn(template: string): string[] {
  return placeholdersIn(template, {}).flatMap(([, , name]) => name?.trim() ?? []);
}

/** Whether filling would change the text. */
export function hasPlaceholders(text: unknown): text is string {
  return typeof text === "string" && placeholdersIn(text, {}).length > 0;
}

/** Splits the template once. `escapeAt` gets the template's own text up to each placeholder, and its place. */
function filler(
  template: string,
  rules: TemplateRules,
  escapeAt: (literalText: string, at: number) => Escape,
): Filler {
  const parts: { text: string; name: string; at: number; escaped: Escape }[] = [];
  let [text, allText, end] = ["", "", 0];
  for (const { 0: whole, 1: literal, 2: name, index: at } of placeholdersIn(template, rules)) {
    text += template.slice(end, at) + (literal ? `{${literal}}` : "");
    end = at + whole.length;
    if (name === undefined) continue;
    allText += text;
    parts.push({ text, name: name.trim(), at, escaped: escapeAt(allText, at) });
    text = "";
  }
  const tail = text + template.slice(end);
  return (lookUp) => {
    let filled = "";
    for (const part of parts) {
      filled += part.text;
      filled += part.escaped(lookUp(part.name, part.at), filled);
    }
    return filled + tail;
  };
}

export function textFiller(template: string, rules: TemplateRules = {}, escaped = asItIs): Filler {
  return filler(template, rules, () => escaped);
}

/** If a placeholder is the whole template, its value is the URL or the JSON, and is taken as it is. */
function isOnePlaceholder(template: string): boolean {
  return namesIn(template).length === 1 && textFiller(template)(nothing).trim() === "";
}

export function urlFiller(template: string, rules: TemplateRules = {}): Filler {
  if (isOnePlaceholder(template)) return textFiller(template, rules);
  const refuse = (message: string): never => {
    throw new InputError(rules.code ?? "INVALID_REQUEST", message);
  };
  const encode: Escape = (value, before) => {
    // No encoding hides a dot segment from a URL parser.
    if (/^\.\.?$/.test(value) && !/[?#]/.test(before))
      refuse(`The value "${value}" would lead the URL out of its path.`);
    // The round trip replaces half a surrogate pair, which encodeURIComponent refuses.
    const encoded = encodeURIComponent(/[\ud800-\udfff]/.test(value) ? Buffer.from(value).toString() : value);
    const isAddress = rules.keepsAddresses && /^(tel|sms|mailto):[^?]*$/i.test(before);
    return isAddress ? encoded.replace(/%2B|%40/g, decodeURIComponent) : encoded;
  };
  const fill = filler(template, rules, (_text, at) => (at === 0 && rules.keepsAddresses ? asItIs : encode));
  const hasHostValue = HOST.exec(template)?.[1]?.includes("{");
  return (lookUp) => {
    const url = fill(lookUp);
    // A URL parser skips any number of slashes, and takes the path's first part as the host.
    if (url.startsWith("//") && !template.startsWith("//"))
      refuse(`An empty value turns the route into "${url}", another host.`);
    if (hasHostValue && /^$|^\.|\.\./.test(HOST.exec(url)?.[1] ?? ""))
      refuse(`An empty value turns the link into "${url}", another host.`);
    return url;
  };
}

const insideString: Escape = (value) => JSON.stringify(value).slice(1, -1);

/** Between quotes a value is escaped. Elsewhere it becomes a number, a boolean or a string. */
export function jsonFiller(template: string, rules: TemplateRules = {}): Filler {
  if (isOnePlaceholder(template)) return textFiller(template, rules);
  const wholeValue: Escape = (value, before) => {
    const isJson = rules.keepsBareJson
      ? jsonOrUndefined(before.trimEnd().endsWith("[") ? `[${value}]` : value) !== undefined
      : JSON_LITERAL.test(value);
    return isJson ? value : JSON.stringify(value);
  };
  return filler(template, rules, (text) => {
    const quotes = text.replace(/\\./gs, "").split('"').length - 1;
    return quotes % 2 === 1 ? insideString : wholeValue;
  });
}

/** Whether the template makes a JSON object or list, or leaves that to a value. */
export function makesJson(template: string): boolean {
  return isOnePlaceholder(template) || jsonOrUndefined(jsonFiller(template)(nothing)) instanceof Object;
}
