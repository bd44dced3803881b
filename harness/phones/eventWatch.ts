import { DEFAULT_RULES } from "../../src/events/eventRules.js";
import { rewriteWarning } from "../../src/events/rewrites.js";
import { AppFailure } from "../core/labFault.js";
import { className, confirmedBy, type LoggedEvent, type Observer, payloadOf } from "../events/eventLog.js";
import { describeEvent, likelyCause, listEvents, type Wanted } from "../events/explainMiss.js";
import { containsSubset, show } from "../events/payloads.js";
import type { AppControl } from "./appControl.js";
import type { TestScope } from "./testScope.js";

export interface WaitOptions {
  /** Counts an event only if this observer saw it. */
  via?: Observer;
  /** In milliseconds. The default is the lab file's `timeouts.event`, or `timeouts.quiet` with `.not`. */
  timeout?: number;
}

export interface FiredEvent<Payload = unknown> {
  name: string;
  payload: Payload;
  seenBy: Observer[];
}

const OBSERVERS: Observer[] = ["webview", "probe"];

/** NativePHP 4 fires these by itself, on every change of screen and every tap on a notification. */
const ROUTINE_EVENT = /^Native\\Mobile\\Events\\(Screen\\|Notification\\NotificationTapped$)/;

function matches(event: LoggedEvent, payload: object, via?: Observer): boolean {
  return (!via || event[via] !== undefined) && containsSubset(payloadOf(event), payload);
}

/** Waits for events, and for their absence, on behalf of one test. */
export class EventWatch {
  /** Whether a check for an event's absence has passed on the word of the probe. */
  hasTrustedSilence = false;
  readonly #test: TestScope;
  readonly #app: AppControl;

  constructor(test: TestScope, app: AppControl) {
    this.#test = test;
    this.#app = app;
  }

  /** Brings the log up to date. */
  async collect(): Promise<readonly LoggedEvent[]> {
    const { link, log, timeline } = this.#test;
    timeline.requireOpen();
    await this.#app.screen.listen();
    await link.collectEvents();
    // By now the log may hold the next test's events.
    timeline.requireOpen();
    return log.events;
  }

  /** Waits for an event that has not satisfied an assertion yet. An `awaited` one can still satisfy one. */
  async next(
    name: string,
    payload: object,
    { via, timeout = this.#test.plan.timeouts.event * 1000 }: WaitOptions = {},
    use: "asserted" | "awaited" = "asserted",
  ): Promise<FiredEvent> {
    this.#requireObserver(via);
    const wanted = { name: className(name), payload, via };
    const isOpen = (event: LoggedEvent): boolean =>
      !event.use || (event.use === "awaited" && use !== event.use);
    const isProof = (event: LoggedEvent): boolean => confirmedBy(event).some((by) => (via ?? by) === by);
    const isRefusal = ({ webview }: LoggedEvent): boolean =>
      webview?.verdict === "refused" || webview?.verdict === "crashed";
    const event = await this.#test.until(timeout, async () => {
      const open = (await this.collect()).filter((each) => each.name === wanted.name && isOpen(each));
      return (
        open.find((each) => isProof(each) && matches(each, payload)) ??
        open.find((each) => isRefusal(each) && containsSubset(each.webview?.payload, payload))
      );
    });
    if (!event || !isProof(event)) throw await this.#miss(wanted);
    event.use = use;
    const seenBy = confirmedBy(event);
    this.#test.timeline.add("check", `${event.name} fired, seen by ${seenBy.join(" and ")}`);
    return { name: event.name, payload: payloadOf(event), seenBy };
  }

  /** Fails if the event fires within the quiet time. Without a name, any unexpected event fails it. */
  async none(
    name: string | undefined,
    payload: object,
    { via, timeout = this.#test.plan.timeouts.quiet * 1000 }: WaitOptions = {},
  ): Promise<void> {
    const watchers = this.#requireObserver(via);
    const isUnwanted = (event: LoggedEvent): boolean =>
      (name
        ? event.name === className(name) && (!event.use || event.use === "awaited")
        : !event.use && !ROUTINE_EVENT.test(event.name)) && matches(event, payload, via);
    const find = async (): Promise<LoggedEvent | undefined> => (await this.collect()).find(isUnwanted);
    // A virtual phone's PHP may take longer than the quiet time to start.
    const event = (await this.#test.until(timeout, find)) ?? (await this.#test.controls?.settle().then(find));
    const subject = name ?? "event";
    if (event) throw new AppFailure("UNWANTED_EVENT", `Expected no ${subject}, but: ${describeEvent(event)}`);
    this.hasTrustedSilence ||= watchers.includes("probe");
    this.#test.timeline.add("check", `No ${subject} in ${timeout} ms, watched by ${watchers.join(" and ")}`);
  }

  /** Skips the test if no observer could see an event now, because seeing none would prove nothing. */
  #requireObserver(via: Observer | undefined): Observer[] {
    const { plan, skip } = this.#test;
    const isWatching = { webview: this.#app.screen.isPage, probe: plan.hasProbe };
    const watchers = OBSERVERS.filter((by) => isWatching[by] && (via ?? by) === by);
    if (watchers.length > 0) return watchers;
    return skip(
      via === "webview"
        ? "the WebView sees events only while its page is in front"
        : "only the probe can see this event: install it in the app and add probe to the lab file",
    );
  }

  async #miss(wanted: Wanted): Promise<AppFailure> {
    const { plan, platform, services, log, exceptions } = this.#test;
    const sent = log.pushes.findLast(({ name }) => name === wanted.name);
    const inPage = log.events.findLast(({ name, webview }) => name === wanted.name && webview)?.webview;
    const cause = likelyCause(wanted, log, {
      platform: plan.phone.platform,
      state: await platform.state(),
      isDozing: this.#app.isDozing,
      hasProbe: plan.hasProbe,
      hasThrown: (await exceptions.all()).length > 0,
      isNativeScreen: this.#app.screen.isNative,
      rewrite: inPage && rewriteWarning(inPage.payload, (plan.rewrites ?? DEFAULT_RULES.rewrites).events),
      classProblems: sent
        ? await services.checkEvent(wanted.name, inPage?.payload ?? sent.payload ?? {})
        : [],
    });
    const headline = `${wanted.name} ${show(wanted.payload)} did not fire on ${plan.phone.name}.`;
    return new AppFailure("EVENT_MISSED", `${headline}\n${listEvents(log.events)}\nLikely cause: ${cause}`);
  }
}
