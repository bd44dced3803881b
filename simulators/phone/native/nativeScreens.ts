import { normalize, sep } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { z } from "zod";
import { messageOf } from "../../../src/errors.js";
import { packagePath } from "../../../src/packagePath.js";
import { drawScreen } from "../../../src/screens/drawScreen.js";
import { EVENT, elementSchema, type ScreenEvent } from "../../../src/screens/element.js";
import { pressables } from "../../../src/screens/reading.js";
import { themeStyle } from "../../../src/screens/styles.js";
import { type Css, h } from "../../../src/screens/view.js";
import type { App, AppIdentity, NativeItem } from "../app.js";
import type { WebView } from "../chromium.js";
import type { VirtualApp } from "../virtual/virtualApp.js";
import { EventQueue } from "./eventQueue.js";
import { ScreenServer } from "./screenServer.js";

const script = (name: string): string => packagePath("simulators/phone/native/php", name);

/** Load this before an app that has native screens. */
export const ELEMENT_FUNCTIONS = script("elements.php");

const CATCH_UP_SCRIPT = "return window.pushtapScreen && window.pushtapScreen.caughtUp(arguments[0]);";

const frameSchema = z.object({ tree: elementSchema, route: z.string().nullable() });
const exitSchema = z.object({
  location: z.string().nullable(),
  cookies: z.array(z.object({ name: z.string(), value: z.string(), httpOnly: z.boolean() })),
});

/** The PHP process that shows the native screens, from the first of them until the app returns to its pages. */
interface Loop {
  events: EventQueue;
  /** What the Back button sends. */
  back?: ScreenEvent;
  stop: AbortController;
  exit?: z.output<typeof exitSchema>;
}

/** A virtual app that may show NativePHP 4's native screens. While it does, events and links go to them. */
export class NativeScreens implements App {
  readonly #app: VirtualApp;
  readonly #browser: WebView;
  readonly #server = new ScreenServer((event) => this.#loop?.events.post(event));
  #theme: Css = {};
  #loop: Loop | undefined;
  /** Set while the WebView loads the route that the last loop left for. */
  #returning: Promise<void> | undefined;

  constructor(app: VirtualApp, browser: WebView) {
    this.#app = app;
    this.#browser = browser;
    app.php.answers
      .set("screen.open", (request) => this.#documentFor(request))
      .set("screen.publish", (frame) => this.#draw(frameSchema.parse(frame)))
      .set("screen.wait", ({ timeoutMs }) => this.#loop?.events.take(Number(timeoutMs)))
      .set("screen.reset", () => this.#loop?.events.clear())
      .set("screen.exit", (exit) => {
        if (this.#loop) this.#loop.exit = exitSchema.parse(exit);
      });
    app.phone.bridge.set("NativeUI.Theme.Set", (theme) => {
      this.#theme = themeStyle(theme);
      return {};
    });
  }

  get identity(): AppIdentity {
    return this.#app.identity;
  }

  get hasWebView(): boolean {
    return !this.#loop && !this.#returning;
  }

  get nativeItems(): readonly NativeItem[] {
    if (!this.#loop) return this.#app.nativeItems;
    const { events } = this.#loop;
    return pressables(this.#server.frame.view).map(({ label, press }) => ({
      label,
      press: async () => events.post(press),
    }));
  }

  async open(route?: string): Promise<void> {
    await this.#returning;
    if (this.#loop) this.#post("__deeplink", JSON.stringify({ uri: route ?? this.#app.startRoute }));
    else await this.#app.open(route);
  }

  async fire(event: string, json: string, isInFront: boolean): Promise<void> {
    await this.#returning;
    if (!this.#loop || !isInFront) return this.#app.fire(event, json, isInFront);
    this.#post(event, json);
  }

  /** Presses the phone's Back button. Returns false if no native screen is there to take it. */
  async back(): Promise<boolean> {
    await this.#returning;
    if (this.#loop?.back) this.#loop.events.post(this.#loop.back);
    return this.#loop !== undefined;
  }

  async settle(): Promise<void> {
    if (this.#loop) await this.#catchUp();
    for (let loop: Loop | undefined | null = null; loop !== this.#loop; ) {
      loop = this.#loop;
      await this.#idle();
      await this.#returning;
    }
    await this.#catchUp();
    await this.#app.settle();
  }

  async end(): Promise<void> {
    this.#stop();
    // Closing the page also ends a load that is under way.
    await Promise.all([this.#app.end(), this.#returning]);
  }

  endTest(): Promise<void> {
    this.#stop();
    return this.#app.endTest();
  }

  setOffline(isOffline: boolean): Promise<void> {
    return this.#app.setOffline(isOffline);
  }

  uninstall(): Promise<void> {
    return this.#app.uninstall();
  }

  takeLaravelLog(): string {
    return this.#app.takeLaravelLog();
  }

  close(): Promise<void> {
    this.#stop();
    this.#server.close();
    return this.#app.close();
  }

  #post(event: string, payload: string): void {
    this.#loop?.events.post({ type: EVENT.native, callback_id: 0, node_id: 0, event, payload });
  }

  /** Answers the page's request for a native route. A page that is only reloaded keeps its screens. */
  async #documentFor(request: Record<string, unknown>): Promise<string> {
    this.#app.ownOrigins.add(await this.#server.listen());
    if (!this.#loop || request.route !== this.#server.frame.route) await this.#start(request);
    return this.#server.document();
  }

  /** Resolves once the first screen is drawn, so that the page never shows less. */
  async #start(request: object): Promise<void> {
    this.#stop();
    this.#server.show(h("main"));
    const loop: Loop = { events: new EventQueue(), stop: new AbortController() };
    this.#loop = loop;
    void this.#app.php
      .run(script("loop.php"), [JSON.stringify(request)], loop.stop.signal)
      .catch((error: unknown) => this.#log(error))
      .then(() => this.#loop === loop && this.#returnToPages(loop));
    await this.#idle();
  }

  #returnToPages({ exit }: Loop): void {
    const { origin } = this.#app.php;
    const load = async (): Promise<void> => {
      await this.#browser.setCookies(exit?.cookies.map((cookie) => ({ ...cookie, url: origin })) ?? []);
      if (exit?.location?.startsWith(origin)) await this.#app.open(exit.location.slice(origin.length));
      else this.#server.show(h("main", {}, h("p.ended", {}, "The native screen has ended.")));
    };
    const returning = load()
      .catch((error: unknown) => this.#log(error))
      .then(() => {
        if (this.#returning === returning) this.#returning = undefined;
      });
    this.#returning = returning;
    this.#stop();
  }

  #stop(): void {
    this.#loop?.stop.abort();
    this.#loop?.events.close();
    this.#loop = undefined;
  }

  /** A handler that never returns must not hold up the phone for ever. */
  async #idle(): Promise<void> {
    const [loop, { timeoutMs }] = [this.#loop, this.#app.php];
    const isStuck = await Promise.race([loop?.events.idle(), delay(timeoutMs, true, { ref: false })]);
    if (isStuck !== true || loop !== this.#loop) return;
    const message = `The native screen ${this.#server.frame.route} had not answered after ${timeoutMs / 1000} s, and was stopped.`;
    this.#app.phone.journal.add({
      type: "exception",
      kind: "halt",
      class: "Stopped",
      message,
      file: "",
      line: 0,
    });
    this.#stop();
  }

  /** Waits until the page has sent what was done to it, and shows the latest frame. */
  async #catchUp(): Promise<void> {
    // A page that is being left cannot answer, and has nothing to catch up on.
    await this.#browser.run(CATCH_UP_SCRIPT, [this.#server.frame.number]).catch(() => {});
  }

  #draw({ tree, route }: z.output<typeof frameSchema>): void {
    if (!this.#loop) return;
    const isOnPhone = (path: string): boolean =>
      [...this.#app.phone.sandbox].some((folder) => normalize(path).startsWith(folder + sep));
    const { view, back } = drawScreen(tree, (source) => this.#server.imageUrl(source, isOnPhone));
    this.#loop.back = back;
    this.#server.show({ ...view, style: this.#theme }, route ?? undefined);
  }

  #log(error: unknown): void {
    this.#app.phone.journal.log(`Error: ${messageOf(error)}`);
  }
}
