type Bag = Record<string, unknown>;

const isBag = (value: unknown): value is Bag => typeof value === "object" && value !== null;

/** Whether `actual` holds all that `wanted` names. Lists match whole; `expect.any()` and its kin work. */
export function holds(actual: unknown, wanted: unknown): boolean {
  if (!isBag(wanted)) return actual === wanted;
  if (typeof wanted.asymmetricMatch === "function") return Boolean(wanted.asymmetricMatch(actual));
  if (!isBag(actual)) return false;
  if (Array.isArray(wanted) && !(Array.isArray(actual) && actual.length === wanted.length)) return false;
  return Object.entries(wanted).every(([key, value]) => holds(actual[key], value));
}

/** Whether two views can be of one event. PHP adds defaults, hides private properties and coerces scalars. */
export function agree(one: unknown, other: unknown): boolean {
  if (!isBag(one) || !isBag(other)) return String(one) === String(other);
  return Object.keys(one).every((key) => !(key in other) || agree(one[key], other[key]));
}

/** The dotted path of the first thing in `wanted` that `actual` lacks, with both values. */
export function firstDifference(actual: unknown, wanted: unknown, path = "payload"): string {
  if (isBag(actual) && isBag(wanted) && !("asymmetricMatch" in wanted)) {
    const key = Object.keys(wanted).find((each) => !holds(actual[each], wanted[each]));
    if (key !== undefined) return firstDifference(actual[key], wanted[key], `${path}.${key}`);
  }
  return `${path} is ${show(actual)}, not ${show(wanted)}`;
}

const SHOWN_CHARS = 300;
/** A report is kept and passed around, and a push token lets its holder address the phone. */
const SHOWN_TOKEN_CHARS = 16;

function shownPart(key: string, part: unknown): unknown {
  if (isBag(part) && "asymmetricMatch" in part) return `${part}(${part.sample ?? ""})`;
  const isLongToken = key === "token" && typeof part === "string" && part.length > SHOWN_TOKEN_CHARS;
  return isLongToken ? `${part.slice(0, SHOWN_TOKEN_CHARS)}…` : part;
}

export function show(value: unknown): string {
  const text = JSON.stringify(value, shownPart) ?? "missing";
  return text.length > SHOWN_CHARS ? `${text.slice(0, SHOWN_CHARS)}…` : text;
}
