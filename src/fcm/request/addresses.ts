import { type Problem, problemOf } from "./outcome.js";

/** The field of an FCM message that says who gets it. */
export type AddressKind = "token" | "fid" | "topic" | "condition";

const MAX_TOKEN_LENGTH = 4096;
const MAX_TOPICS_IN_CONDITION = 5;
export const TOPIC = /^[\w.~%-]{1,900}$/;

/** Why this cannot be a registration token. Only FCM knows whether a well-formed one is still valid. */
export function tokenProblem(token: string): Problem | undefined {
  if (token.length === 64 && /^[\da-f]+$/i.test(token)) return problemOf("APNS_TOKEN");
  if (token.length <= MAX_TOKEN_LENGTH && /^[\w:.~%+/=-]+$/.test(token)) return undefined;
  const stray = /[^\w:.~%+/=-]/u.exec(token)?.[0];
  const flaw = stray ? `it contains ${JSON.stringify(stray)}` : `it has ${token.length} characters`;
  return {
    code: "INVALID_TOKEN",
    message: `This is not an FCM token: ${flaw}. Copy it again from the app's TokenGenerated event.`,
  };
}

/** Enough of a token to recognise it in a log, and too little to send to it. */
export function shortToken(token: string): string {
  const shown = Math.min(6, Math.floor(token.length / 4));
  return `${token.slice(0, shown)}…${token.slice(token.length - shown)}`;
}

/** Shortens whatever could be a token in a text that quotes someone's input. */
export function withShortTokens(text: string): string {
  return text.replace(/[\w-]+:[\w-]{20,}|[\w-]{64,}/g, shortToken);
}

export function conditionProblem(condition: string): string | undefined {
  const topics: string[] = [];
  let shape = condition
    .replace(/(['"])([^'"]*)\1\s+in\s+topics/gi, (_term, _quote, topic: string) => {
      topics.push(topic);
      return "\0";
    })
    .replace(/\s/g, "");
  if (topics.length > MAX_TOPICS_IN_CONDITION) {
    return `it names ${topics.length} topics, and FCM allows ${MAX_TOPICS_IN_CONDITION}`;
  }
  // Each term is now \0. A valid condition reduces to a single one.
  for (let before = ""; before !== shape; ) {
    before = shape;
    shape = shape
      .replaceAll("!\0", "\0")
      .replaceAll("(\0)", "\0")
      .replaceAll("\0&&\0", "\0")
      .replaceAll("\0||\0", "\0");
  }
  if (shape !== "\0" || condition.includes("\0")) {
    return `expected terms joined by &&, || and !, such as "'news' in topics && !('sport' in topics)"`;
  }
  const wrong = topics.find((topic) => !TOPIC.test(topic));
  return wrong === undefined ? undefined : `'${withShortTokens(wrong)}' is not a topic name`;
}
