import type { Browser } from "webdriverio";
import type { EventName, EventPayload } from "../../src/events/types.js";
import type { AppSettings } from "../config/labFile.js";
import { AppFailure } from "../core/labFault.js";
import type { FieldValue } from "../core/pageProtocol.js";
import type { PhpException } from "../core/phoneControls.js";
import type { AppState, PermissionState, PlatformName, PromptAnswer } from "../core/platform.js";
import type { SqlBindings, SqlRow } from "../host/queryDatabase.js";
import type { AppControl } from "./appControl.js";
import { AppData } from "./appData.js";
import type { EventWatch, FiredEvent, WaitOptions } from "./eventWatch.js";
import type { FindOptions } from "./hand.js";
import { PhoneNfc } from "./phoneNfc.js";
import {
  type PhoneBiometrics,
  type PhoneCamera,
  type PhoneLocation,
  type PhoneScanner,
  sensesOf,
} from "./phoneSenses.js";
import { PushPermission, textField } from "./pushPermission.js";
import type { Screen } from "./screen.js";
import type { StubFunction, Stubs } from "./stubs.js";
import type { TestScope } from "./testScope.js";

/** Any part of an event's payload. */
export type PayloadPart<Name extends string> = Partial<EventPayload<Name>>;

/** A form field, found by its label or placeholder. */
export interface Field {
  /** Types a text, chooses an option or several, ticks with `true` or `false`, or attaches the files at these paths. */
  set(value: FieldValue): Promise<void>;
}

/** One phone, for the length of one test. The app starts in front, at its home route. */
export class Phone {
  readonly name: string;
  readonly platform: PlatformName;
  /** True for a simulated and for a virtual phone. */
  readonly simulated: boolean;
  /** True if the phone is not hardware, but runs the app's own PHP. */
  readonly virtual: boolean;
  /** The `app` section of the lab file. */
  readonly app: Readonly<AppSettings>;
  readonly nfc: PhoneNfc;
  readonly biometrics: PhoneBiometrics;
  readonly camera: PhoneCamera;
  readonly scanner: PhoneScanner;
  readonly location: PhoneLocation;
  readonly #senses: ReturnType<typeof sensesOf>;
  readonly #test: TestScope;
  readonly #control: AppControl;
  readonly #events: EventWatch;
  readonly #permission: PushPermission;
  readonly #stubs: Stubs;
  readonly #data: AppData;

  constructor(test: TestScope, control: AppControl, events: EventWatch, stubs: Stubs) {
    this.name = test.plan.phone.name;
    this.platform = test.plan.phone.platform;
    this.simulated = test.plan.simulated;
    this.virtual = test.plan.virtual;
    this.app = test.plan.app;
    this.nfc = new PhoneNfc(test, control, events);
    this.#senses = sensesOf(test, control.screen);
    this.biometrics = this.#senses.biometrics;
    this.camera = this.#senses.camera;
    this.scanner = this.#senses.scanner;
    this.location = this.#senses.location;
    this.#test = test;
    this.#control = control;
    this.#events = events;
    this.#stubs = stubs;
    this.#data = new AppData(test, control);
    this.#permission = new PushPermission(test, control, events);
  }

  /** Gives the matchers access to a phone's internals. Users get this class only as a type. */
  static partsOf(phone: unknown): { test: TestScope; events: EventWatch; screen: Screen; phone: Phone } {
    if (!(phone instanceof Phone))
      throw new TypeError("This matcher takes the phone fixture: expect(phone).");
    return { test: phone.#test, events: phone.#events, screen: phone.#control.screen, phone };
  }

  /** Skips the test on the other platform. */
  only(platform: PlatformName, reason: string): void {
    if (platform !== this.platform) this.#test.skip(reason);
  }

  /** What the plugin's `checkPermission` answers. */
  permission(): Promise<string> {
    return this.#permission.status();
  }

  setPermission(state: PermissionState): Promise<void> {
    return this.#step(`Set the permission to ${state}`, () => this.#permission.set(state));
  }

  /** Calls the plugin's `enroll`, and leaves any prompt unanswered. */
  requestPermission(params: { id?: string; event?: string } = {}): Promise<void> {
    return this.#permission.request(params);
  }

  answerPrompt(answer: PromptAnswer): Promise<void> {
    return this.#permission.answer(answer);
  }

  isPromptShown(): Promise<boolean> {
    return this.#permission.isPromptShown();
  }

  /** Grants the permission if need be, and resolves with the push token. */
  enroll(): Promise<string> {
    return this.#step("Enroll", () => this.#permission.enroll());
  }

  /** What the plugin's `getToken` answers. */
  async token(): Promise<string | undefined> {
    return textField(await this.call("PushNotification.GetToken"), "token");
  }

  /** Replaces the push token, as FCM may at any time, and resolves with the new one. It skips on a real phone. */
  refreshToken(): Promise<string> {
    return this.#senses.refreshToken();
  }

  /** While the phone is offline, pushes wait and the app's own requests fail. It lasts until the test ends. */
  setOffline(isOffline: boolean): Promise<void> {
    return this.#senses.setOffline(isOffline);
  }

  async clearBadge(): Promise<void> {
    await this.call("PushNotification.ClearBadge");
  }

  /** The number on the app's icon. The app goes to the background, where the icon shows. */
  async badge(): Promise<number> {
    if (this.#control.screen.isInFront) await this.background();
    return this.#test.platform.badge();
  }

  state(): Promise<AppState> {
    return this.#test.platform.state();
  }

  foreground(): Promise<void> {
    return this.#step("Bring the app to the front", () => this.#control.foreground());
  }

  background(): Promise<void> {
    return this.#step("Send the app to the background", () => this.#control.background());
  }

  /** Ends the process as the system does when memory is short. Pushes still arrive. */
  kill(): Promise<void> {
    return this.#step("Kill the app", () => this.#control.kill());
  }

  /** Stops the app as Android's settings do. No push arrives until it is opened again. */
  forceStop(): Promise<void> {
    return this.#step("Force-stop the app", () => this.#control.forceStop());
  }

  doze(): Promise<void> {
    return this.#step("Enter Doze", () => this.#control.setDoze(true));
  }

  wake(): Promise<void> {
    return this.#trigger("Leave Doze", () => this.#control.setDoze(false));
  }

  /** Waits for a notification whose title or body holds `text`, taps it, and waits for the app. */
  async tapNotification(text: string): Promise<void> {
    const { platform, until } = this.#test;
    await this.#control.leave();
    await this.#launch(`Tap the notification "${text}"`, async () => {
      if (await until("event", () => platform.tapNotification(text))) return;
      await platform.requireSight(text);
      throw new AppFailure("NO_NOTIFICATION", `No notification with "${text}" appeared.`);
    });
  }

  /** Waits until a person could tap what shows this text or carries this label, and taps it. */
  tap(text: string, options?: FindOptions): Promise<void> {
    return this.#trigger(`Tap "${text}"`, () => this.#control.hand.tap(text, options));
  }

  field(label: string, options?: FindOptions): Field {
    // The value may be a password, so the timeline leaves it out.
    return {
      set: (value) =>
        this.#trigger(`Set "${label}"`, () => this.#control.hand.setField(label, value, options)),
    };
  }

  /** Goes back from the page or native screen. On a native screen, an open modal or sheet closes first. */
  back(): Promise<void> {
    return this.#trigger("Go back", () => this.#control.back());
  }

  /** Taps a native top-bar action, bottom-nav item, or button of a native screen. */
  async tapNative(label: string): Promise<void> {
    const { platform, until } = this.#test;
    const isTapped = await this.#trigger(`Tap "${label}"`, () =>
      until("screen", () => platform.tapNativeItem(label)),
    );
    if (!isTapped) throw new AppFailure("NO_NATIVE_ITEM", `No native item is labelled "${label}".`);
    await this.#control.screen.listen();
  }

  /** The path and query of the page or native screen. */
  async route(): Promise<string> {
    return (await this.#control.screen.current()).route;
  }

  visit(route: string): Promise<void> {
    return this.#trigger(`Visit ${route}`, () => this.#control.screen.visit(route));
  }

  /** The text of the page or native screen, or of the page's first visible element that matches. */
  text(selector?: string): Promise<string> {
    const { screen, hand } = this.#control;
    return selector === undefined ? screen.text() : hand.useSelector("read", selector);
  }

  /** Waits for the page to show an enabled element that matches the CSS selector, and clicks it. */
  async click(selector: string): Promise<void> {
    await this.#trigger(`Click ${selector}`, () => this.#control.hand.useSelector("click", selector));
  }

  /** Waits for a form field that matches the CSS selector, and sets its value. */
  async fill(selector: string, value: string): Promise<void> {
    await this.#trigger(`Fill ${selector}`, () => this.#control.hand.useSelector("fill", selector, value));
  }

  /** Opens a deep link from outside the app. */
  openLink(url: string): Promise<void> {
    return this.#launch(`Open ${url}`, () => this.#test.platform.openLink(url));
  }

  /** Leaves a fresh install in front, of the lab's app or of the one in `folder`: no data, permission or token. */
  reset(folder?: string): Promise<void> {
    return this.#trigger("Reset the app", () => this.#data.reset(folder));
  }

  /** Installs the code in `folder`, or the lab's app, over the app's data, and migrates. It skips on a real phone. */
  update(folder?: string): Promise<void> {
    return this.#trigger("Update the app", () => this.#data.update(folder));
  }

  /** Runs an Artisan command on the phone, and resolves with its output. It skips on a real phone. */
  artisan(args: readonly string[]): Promise<string> {
    return this.#trigger(`Run artisan ${args[0]}`, () => this.#data.artisan(args));
  }

  /** Runs one SQL statement on the app's database, and resolves with its rows. */
  query(sql: string, bindings: SqlBindings = []): Promise<SqlRow[]> {
    return this.#step(`Query ${sql}`, () => this.#data.query(sql, bindings));
  }

  /** Calls any bridge function and resolves with its `data`. A refusal throws, with the bridge's `code`. */
  call(method: string, params: object = {}): Promise<unknown> {
    return this.#trigger(`Call ${method}`, () => this.#control.bridge.call(method, params));
  }

  /** Whether the app's build has this bridge function, as `nativephp_can` says. */
  can(method: string): Promise<boolean> {
    return this.#control.bridge.can(method);
  }

  /** Answers a bridge function in its plugin's place until the test ends. It skips on a real phone. */
  stub<Params = Record<string, unknown>>(method: string, answer: StubFunction<Params>): Promise<void>;
  stub(method: string, result: object): Promise<void>;
  stub(method: string, answer: object): Promise<void> {
    return this.#stubs.stub(method, answer);
  }

  /** The parameters of each call of a bridge function in this test. It skips on a real phone. */
  calls(method: string): Promise<unknown[]> {
    return this.#stubs.calls(method);
  }

  /** Fires an event as a plugin does. It skips on a real phone. */
  emit<Name extends EventName>(event: Name, payload?: NoInfer<EventPayload<Name>>): Promise<void> {
    return this.#stubs.emit(event, payload ?? {});
  }

  /**
   * Returns what the app's PHP, jobs and scripts have thrown, which then no longer fails the test. Only a virtual
   * phone sees PHP, so on another the test skips unless a script has thrown.
   */
  async takeExceptions(): Promise<PhpException[]> {
    await this.#control.screen.listen();
    const thrown = await this.#test.exceptions.take();
    if (!this.virtual && thrown.length === 0) this.#test.skip("only a virtual phone sees PHP's exceptions");
    return thrown;
  }

  /** `toFire`, for a test that needs the payload or wants to know which observer saw the event. */
  waitForEvent<Name extends EventName>(
    name: Name,
    payload: NoInfer<PayloadPart<Name>> = {},
    options?: WaitOptions,
  ): Promise<FiredEvent<EventPayload<Name>>> {
    return this.#events.next(name, payload, options) as Promise<FiredEvent<EventPayload<Name>>>;
  }

  /** Calls `use` with WebdriverIO, switched to the native context or to the app's page. */
  withDriver<Result>(
    where: "native" | "webview",
    use: (driver: Browser) => Promise<Result>,
  ): Promise<Result> {
    return this.#trigger(`Use the driver (${where})`, async () => {
      if (where === "webview") await this.#control.screen.page();
      return this.#test.link.withDriver(where, use);
    });
  }

  #launch(text: string, open: () => Promise<void>): Promise<void> {
    return this.#trigger(text, () => this.#control.launch(open));
  }

  async #step<Result>(text: string, act: () => Promise<Result>): Promise<Result> {
    this.#test.timeline.add("step", text);
    return act();
  }

  async #trigger<Result>(text: string, act: () => Promise<Result>): Promise<Result> {
    await this.#control.screen.listen();
    this.#test.timeline.add("trigger", text);
    return act();
  }
}
