import { isTopicName } from "./message.js";

export type Condition = (isSubscribed: (topic: string) => boolean) => boolean;

const MAX_TOPICS = 5;
const MAX_SYMBOLS = 200;
const SYMBOL = /\s*(?:(&&|\|\||[!()])|(?:'([^']*)'|"([^"]*)")\s*in\s+topics\b)/gy;

type ConditionSymbol = string | { topic: string };

function scan(text: string): ConditionSymbol[] | undefined {
  const matches = [...text.matchAll(SYMBOL)];
  const scanned = matches.reduce((length, [match]) => length + match.length, 0);
  if (scanned !== text.trimEnd().length || matches.length > MAX_SYMBOLS) return undefined;
  return matches.map(([, operator, single, double]) => operator ?? { topic: single ?? double ?? "" });
}

function takeOperand(symbols: ConditionSymbol[]): Condition | undefined {
  const symbol = symbols.shift();
  if (typeof symbol === "object") return (isSubscribed) => isSubscribed(symbol.topic);
  if (symbol === "!") {
    const operand = takeOperand(symbols);
    return operand && ((isSubscribed) => !operand(isSubscribed));
  }
  const inner = symbol === "(" ? takeExpression(symbols) : undefined;
  return symbols.shift() === ")" ? inner : undefined;
}

/** FCM evaluates parentheses first and the rest from left to right: `&&` binds no tighter than `||`. */
function takeExpression(symbols: ConditionSymbol[]): Condition | undefined {
  let test = takeOperand(symbols);
  while (test && (symbols[0] === "&&" || symbols[0] === "||")) {
    const left = test;
    const needsBoth = symbols.shift() === "&&";
    const right = takeOperand(symbols);
    test = right && ((has) => (needsBoth ? left(has) && right(has) : left(has) || right(has)));
  }
  return test;
}

/** Parses a condition such as `'a' in topics && !('b' in topics)`, or returns undefined where FCM refuses it. */
export function parseCondition(text: string): Condition | undefined {
  const symbols = scan(text) ?? [];
  const topics = symbols.flatMap((symbol) => (typeof symbol === "object" ? [symbol.topic] : []));
  if (topics.length > MAX_TOPICS || !topics.every(isTopicName)) return undefined;
  const holds = takeExpression(symbols);
  return holds && symbols.length === 0 ? holds : undefined;
}
