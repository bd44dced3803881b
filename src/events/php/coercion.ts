import { isPhpInteger, type PhpValue } from "./json.js";

/** `truncated`: PHP takes the value but drops its fraction. `unsure`: only the running app can tell. */
export type Fit = "accepted" | "truncated" | "unsure" | "refused";

const NUMERIC = /^[ \t\n\r\v\f]*([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)[ \t\n\r\v\f]*$/;

/** The alternatives of a type: `?int` has `int` and `null`; `(A&B)|null` has `(A&B)` and `null`. */
export function alternativesOf(type: string): string[] {
  return type.startsWith("?") ? [type.slice(1), "null"] : type.split("|");
}

/** The number that a scalar stands for, as text, if it stands for one. */
function numberIn({ type, text }: PhpValue): string | undefined {
  if (type === "bool") return text === "true" ? "1" : "0";
  return type === "string" ? NUMERIC.exec(text)?.[1] : text;
}

function asInteger(number: string): Fit {
  if (isPhpInteger(number.replace(/^\+?(-?)0*(?=\d)/, "$1"))) return "accepted";
  const float = Number(number);
  if (!(float >= -(2 ** 63) && float < 2 ** 63)) return "refused";
  return Number.isInteger(float) ? "accepted" : "truncated";
}

/** A scalar of another type is tried as int, float, string and bool, in that order. */
function coerce(value: PhpValue, allowed: ReadonlySet<string>): Fit {
  const number = numberIn(value);
  if (number !== undefined && allowed.has("float")) return "accepted";
  const fit = number !== undefined && allowed.has("int") ? asInteger(number) : "refused";
  if (fit !== "refused") return fit;
  return allowed.has("string") || allowed.has("bool") ? "accepted" : "refused";
}

/** How PHP treats a decoded value passed to a parameter of `type`, by a caller without `strict_types`. */
export function fitOf(value: PhpValue, type: string): Fit {
  const allowed = new Set(alternativesOf(type));
  if (allowed.has("mixed") || allowed.has(value.type)) return "accepted";
  if (value.type === "null") return "refused";
  if (value.type === "bool" && allowed.has(value.text)) return "accepted";
  if (value.type === "array" && allowed.has("iterable")) return "accepted";
  const fit = value.type === "array" ? "refused" : coerce(value, allowed);
  const mayBeCallable = allowed.has("callable") && (value.type === "string" || value.type === "array");
  return fit === "refused" && mayBeCallable ? "unsure" : fit;
}
