import { expect, type MatcherResult, type MatcherState } from "vitest";
import type { EventName } from "../../src/events/types.js";
import { AppFailure } from "../core/labFault.js";
import { show } from "../events/payloads.js";
import type { WaitOptions } from "../phones/eventWatch.js";
import { type PayloadPart, Phone } from "../phones/phone.js";

declare module "vitest" {
  // Its type parameters differ between vitest's releases, and may be left out.
  interface Matchers {
    /** Waits for an event whose payload holds `payload`. With `.not`, the name may be left out. */
    toFire<Name extends EventName>(
      name?: Name,
      payload?: NoInfer<PayloadPart<Name>>,
      options?: WaitOptions,
    ): Promise<void>;
    /** Waits for a notification whose title or body holds `text`. */
    toShowNotification(text: string): Promise<void>;
    /** Waits for the page or native screen to show this text. Runs of white space count as one space. */
    toShow(text: string | RegExp): Promise<void>;
    /** Waits for the page or native screen at this path and query. An error page does not count. */
    toBeAt(route: string): Promise<void>;
    /** Waits for the app's icon to show this number. */
    toHaveBadge(count: number): Promise<void>;
  }
}

const collapse = (text: string): string => text.replace(/\s+/g, " ").trim();

/** Waits until `look` returns `wanted`. With `.not`, it checks for the quiet time that it never does. */
async function pollFor<Value>(
  { isNot }: MatcherState,
  received: unknown,
  subject: string,
  look: () => Promise<Value>,
  wanted: Value,
  isHopeless: (found: Value) => boolean = () => false,
): Promise<Awaited<MatcherResult>> {
  const { until, timeline, controls } = Phone.partsOf(received).test;
  let found: Value | undefined;
  // What the app is just taking away does not count against it.
  if (isNot && controls && (await look()) === wanted) await controls.settle();
  await until(isNot ? "quiet" : "event", async () => {
    timeline.requireOpen();
    found = await look();
    return found === wanted || isHopeless(found);
  });
  // A virtual phone's PHP may take longer than the quiet time to change the screen.
  if (isNot && found !== wanted && controls) found = await controls.settle().then(look);
  const pass = found === wanted;
  if (!pass === Boolean(isNot)) timeline.add("check", `${subject} is ${found}`);
  const expected = isNot ? "which it must not be" : `not ${wanted}`;
  return { pass, message: () => `${subject} is ${found}, ${expected}.` };
}

async function toFire(
  this: MatcherState,
  received: unknown,
  name?: string,
  payload: object = {},
  options?: WaitOptions,
): Promise<Awaited<MatcherResult>> {
  const { events } = Phone.partsOf(received);
  try {
    if (this.isNot) await events.none(name, payload, options);
    else if (name) await events.next(name, payload, options);
    else throw new TypeError("toFire needs the event's class name.");
    return { pass: !this.isNot, message: () => "" };
  } catch (error) {
    if (!(error instanceof AppFailure)) throw error;
    return { pass: Boolean(this.isNot), message: () => error.message };
  }
}

expect.extend({
  toFire,
  async toShowNotification(received: unknown, text: string) {
    const { platform } = Phone.partsOf(received).test;
    const look = async (): Promise<string> =>
      (await platform.hasNotification(text, this.isNot)) ? "shown" : "absent";
    const { pass } = await pollFor(this, received, `The notification "${text}"`, look, "shown");
    if (!pass) await platform.requireSight(text);
    return {
      pass,
      message: () => `Expected the phone ${this.isNot ? "not " : ""}to show the notification "${text}".`,
    };
  },
  async toShow(received: unknown, wanted: string | RegExp) {
    if (!(wanted instanceof RegExp) && !collapse(wanted)) throw new TypeError("toShow needs some text.");
    let text = "";
    const isIn = (shown: string): boolean =>
      wanted instanceof RegExp
        ? collapse(shown).search(wanted) >= 0
        : collapse(shown).includes(collapse(wanted));
    const look = async (): Promise<string> => {
      text = collapse(await Phone.partsOf(received).screen.text(isIn));
      return isIn(text) ? "shown" : "absent";
    };
    const quoted = wanted instanceof RegExp ? String(wanted) : `"${wanted}"`;
    const { pass } = await pollFor(this, received, `The text ${quoted}`, look, "shown");
    const shown = text ? `It shows ${show(text)}` : "It shows no text at all.";
    return {
      pass,
      message: () => `Expected the screen ${this.isNot ? "not " : ""}to show ${quoted}. ${shown}`,
    };
  },
  toBeAt(received: unknown, route: string) {
    const look = async (): Promise<string> => {
      const { route, status = 200 } = await Phone.partsOf(received).screen.current();
      return status < 400 ? route : `${route} with status ${status}`;
    };
    const isErrorPage = (found: string): boolean => found.startsWith(`${route} with status`);
    return pollFor(this, received, "The route", look, route, isErrorPage);
  },
  toHaveBadge(received: unknown, count: number) {
    return pollFor(this, received, "The badge", () => Phone.partsOf(received).phone.badge(), count);
  },
});
