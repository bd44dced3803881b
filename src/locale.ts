const MAX_LOCALE_LENGTH = 64;
const MAX_CACHED = 1_000;
/** Norwegian is written as Bokmål or Nynorsk, and apps name it in all three ways. */
const NEXT_BEST: Record<string, string[]> = { nb: ["no"], nn: ["nb", "no"], no: ["nb"] };
/** Apps often name a Chinese script by the region that uses it. */
const BY_REGION: Record<string, string> = { "zh-Hans": "zh-CN", "zh-Hant": "zh-TW" };

/** `Intl.Locale` is slow, and a table of devices repeats a few locales. */
function cached<Result>(compute: (text: string) => Result): (text: string) => Result {
  const cache = new Map<string, Result>();
  return (text) => {
    if (cache.size >= MAX_CACHED) cache.clear();
    if (!cache.has(text)) cache.set(text, compute(text));
    return cache.get(text) as Result;
  };
}

function parse(text: string): string | undefined {
  const tag = text
    .trim()
    // POSIX writes de_DE.UTF-8 and de_DE@euro, and Java writes zh_CN_#Hans.
    .replace(/[.@].*/, "")
    .replace(/^([a-z]+)_([a-z\d]*)_#([a-z]{4}\b)?.*/i, "$1-$3-$2")
    .split(/[-_]/)
    .filter(Boolean)
    .join("-");
  try {
    return /^[a-z]{2,3}(-|$)/i.test(tag) ? new Intl.Locale(tag).baseName : undefined;
  } catch {
    return undefined;
  }
}

const parseCached = cached(parse);

/** The BCP 47 form of a locale, such as `pt-BR` for `pt_br`. Undefined if the text is not a locale. */
export function canonicalLocale(text: string): string | undefined {
  return text.length > MAX_LOCALE_LENGTH ? undefined : parseCached(text);
}

/** The tags whose texts suit a BCP 47 locale, the closest last: for `zh-TW`, `zh`, `zh-Hant`, then `zh-TW`. */
export const fallbackLocales = cached((tag): string[] => {
  const locale = new Intl.Locale(tag);
  const { language, region } = locale;
  const withScript = `${language}-${locale.maximize().script}`;
  const withRegion = region && `${language}-${region}`;
  // A script that the device names outweighs its region, and one that is only likely does not.
  const closer = locale.script
    ? [withRegion, BY_REGION[withScript], withScript]
    : [BY_REGION[withScript], withScript, withRegion];
  const tags = [
    ...(NEXT_BEST[language] ?? []),
    language,
    ...closer,
    region && `${withScript}-${region}`,
    tag,
  ];
  return tags.filter((one) => one !== undefined);
});
