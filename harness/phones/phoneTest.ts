import { messageOf, PushtapError } from "../../src/errors.js";
import type { PhpException } from "../core/phoneControls.js";
import type { Skip } from "../core/platform.js";
import type { LoggedEvent } from "../events/eventLog.js";
import { describeEvent } from "../events/explainMiss.js";
import { AndroidSurroundings } from "./androidSurroundings.js";
import { AppControl } from "./appControl.js";
import { AppExceptions } from "./appExceptions.js";
import { AppiumLink } from "./appiumLink.js";
import type { PhoneConnection } from "./connection.js";
import { type Push, pushFor, type Tags, tagsFor } from "./equipment.js";
import { EventWatch } from "./eventWatch.js";
import { type Evidence, MAX_CHARS } from "./evidence.js";
import { IosSurroundings } from "./iosSurroundings.js";
import { Phone } from "./phone.js";
import type { Session } from "./session.js";
import { Stubs } from "./stubs.js";
import type { TestScope } from "./testScope.js";
import { Timeline, type TimelineEntry } from "./timeline.js";
import { VirtualLink } from "./virtualLink.js";

export interface Observations {
  timeline: TimelineEntry[];
  events: LoggedEvent[];
  exceptions?: PhpException[];
  /** What went wrong without failing the test, such as a bridge call that was refused. */
  warnings?: string[];
}

const throwInsteadOfSkipping: Skip = (reason) => {
  throw new PushtapError("NOT_POSSIBLE", `This cannot be done here: ${reason}.`);
};

/** Prepares a phone for one test, and cleans up afterwards. It does not depend on vitest. */
export class PhoneTest {
  readonly phone: Phone;
  readonly push: Push;
  readonly tags: Tags;
  readonly #test: TestScope;
  /** Unset on a virtual phone. */
  readonly #appium: AppiumLink | undefined;
  readonly #app: AppControl;
  readonly #events: EventWatch;
  readonly #stubs: Stubs;
  #hasBegun = false;

  constructor(connection: PhoneConnection, skip: Skip = throwInsteadOfSkipping) {
    const { plan, services, session } = connection;
    const controls = plan.hasControls ? services.controls : undefined;
    const virtual = plan.virtual ? services.virtual : undefined;
    const exceptions = new AppExceptions(virtual && controls);
    // What the page threw before this test began belongs to the test before it.
    const onThrown = (error: PhpException): void => void (this.#hasBegun && exceptions.add(error));
    const link = virtual
      ? new VirtualLink(connection, virtual, skip)
      : new AppiumLink(connection, session as Session, skip, onThrown);
    const until: TestScope["until"] = (timeout, ask) =>
      exceptions.waitFor(ask, typeof timeout === "number" ? timeout : plan.timeouts[timeout] * 1000);
    const RealSurroundings = plan.phone.platform === "android" ? AndroidSurroundings : IosSurroundings;
    const surroundings = controls?.surroundings ?? new RealSurroundings(session as Session, plan, skip);
    const parts = { link, platform: link.system, controls, surroundings, skip, exceptions, until };
    this.#test = { ...connection, ...parts, timeline: new Timeline(), cleanups: new Map() };
    this.#appium = link instanceof AppiumLink ? link : undefined;
    this.#app = new AppControl(this.#test, this.#appium);
    this.#events = new EventWatch(this.#test, this.#app);
    this.#stubs = new Stubs(this.#test, this.#app.screen);
    this.phone = new Phone(this.#test, this.#app, this.#events, this.#stubs);
    this.push = pushFor(this.#test, this.#app);
    this.tags = tagsFor(this.#test, this.#app);
  }

  async begin(): Promise<void> {
    const { plan, platform, controls, log } = this.#test;
    const { screen } = this.#app;
    try {
      await controls?.beginTest();
      const isAtHome = await platform.beginTest();
      await this.#app.foreground();
      const shown = await screen.listen();
      // A native screen is opened anew, so that it shows nothing that an earlier test left.
      if (shown && !isAtHome && (shown.route !== plan.app.home || shown.isNative))
        await screen.visit(plan.app.home);
      await controls?.settle();
      await this.#events.collect();
    } finally {
      log.beginTest();
      this.#hasBegun = true;
    }
  }

  /** Throws a `LabFault` if the phone, its WebView or the probe is not fit for testing. A virtual phone always is. */
  async checkHealth(): Promise<void> {
    if (!this.#appium) return;
    await this.#appium.checkHealth();
    await this.#app.foregroundAndPair();
  }

  /** Call it after the test's last step. It throws if the app or a stub function has thrown, or if the probe is lost. */
  async verify(): Promise<void> {
    await this.#stubs.requireNoError();
    // A page tells Appium of its errors only when it is asked.
    if (this.#appium) await this.#app.screen.listen().catch(() => {});
    await this.#test.exceptions.requireNone();
    // A probe that has lost the lab is as silent as an app that fires nothing, so it must answer once more.
    if (this.#events.hasTrustedSilence && this.#appium) await this.#app.foregroundAndPair();
  }

  async evidence(): Promise<Evidence> {
    const { link, controls } = this.#test;
    const evidence = await link.evidence().catch(() => ({}));
    const laravelLog = await controls?.takeLaravelLog().catch(() => undefined);
    return { ...evidence, laravelLog: laravelLog?.slice(-MAX_CHARS) };
  }

  /** Undoes what the test changed. */
  async end(): Promise<Observations> {
    const { link, controls, cleanups, timeline, log } = this.#test;
    const [exceptions, warnings]: [PhpException[], string[]] = [[], []];
    const lastSteps = [
      () => (this.#appium ? this.#events.collect() : link.collectEvents()),
      async () => exceptions.push(...(await this.#test.exceptions.take())),
      () => (controls ? controls.endTest() : this.#closeDialog()),
      async () => warnings.push(...new Set(await controls?.takeWarnings())),
      () => this.#stubs.close(),
      // The next test's report must not show this test's lines.
      async () => controls?.takeLaravelLog(),
    ];
    for (const cleanup of [...[...cleanups.values()].reverse(), ...lastSteps]) {
      await cleanup().catch((error: unknown) => timeline.add("problem", `Cleaning up: ${messageOf(error)}`));
    }
    const observed = log.events.map((event) => ({
      at: event.at,
      kind: "event" as const,
      text: describeEvent(event),
    }));
    return { timeline: timeline.close(observed), events: [...log.events], exceptions, warnings };
  }

  /** Any of its buttons may do harm, so a dialog that a test has left open goes with the app's process. */
  async #closeDialog(): Promise<void> {
    if (this.#appium?.hasSeenDialog && (await this.#appium.overlay())?.buttons.length) await this.#app.kill();
  }
}
