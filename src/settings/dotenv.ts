export type Environment = Readonly<Record<string, string | undefined>>;

const ASSIGNMENT =
  /^[ \t]*(?:export[ \t]+)?([\w.]+)[ \t]*=[ \t]*(?:"((?:\\[\s\S]|[^"\\])*)"(?=[ \t]*(?:#|$))|'([^']*)'|(.*))/gm;
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", '"': '"', "\\": "\\", $: "$" };

/**
 * Parses `.env` as Laravel does. npm's dotenv differs where it matters here: it keeps the backslash of `\"`,
 * which breaks quoted JSON, and it knows neither `${NAME}` nor `null`.
 */
export function parseDotenv(text: string, outer: Environment): Record<string, string> {
  const values: Record<string, string> = {};
  const lookUp = (reference: string, name: string): string => outer[name] ?? values[name] ?? reference;

  for (const [, name = "", doubleQuoted, singleQuoted, bare = ""] of text
    .replace(/\r\n?/g, "\n")
    .matchAll(ASSIGNMENT)) {
    if (singleQuoted !== undefined) {
      values[name] = singleQuoted;
    } else if (doubleQuoted !== undefined) {
      values[name] = doubleQuoted.replace(
        /\\(.)|\$\{([\w.]+)\}/g,
        (match, escaped?: string, variable?: string) =>
          variable ? lookUp(match, variable) : (ESCAPES[escaped ?? ""] ?? match),
      );
    } else {
      const value = bare.replace(/(^|\s)#.*/, "").trim();
      values[name] = /^(null|\(null\)|\(empty\))$/i.test(value)
        ? ""
        : value.replace(/\$\{([\w.]+)\}/g, lookUp);
    }
  }
  return values;
}
