import { randomUUID } from "node:crypto";
import { z } from "zod";
import { messageOf } from "../../src/errors.js";
import { AppFailure, LabFault } from "../core/labFault.js";
import type { Point } from "../core/pageProtocol.js";
import type { PhpException } from "../core/phoneControls.js";
import type { Overlay } from "../core/phoneSystem.js";
import { waitFor } from "../core/waitFor.js";
import type { EventLog } from "../events/eventLog.js";
import { callInPage, type RunScript } from "./pageCode.js";
import type { PageDriver } from "./pageSurface.js";
import type { PhonePlan } from "./phonePlan.js";
import type { Platform } from "./platform.js";
import { NATIVE, type Session } from "./session.js";

const thrownSchema = z.object({
  class: z.coerce.string(),
  message: z.string(),
  file: z.string(),
  line: z.number(),
  trace: z.string().optional().catch(undefined),
});

const pageSchema = z.object({
  id: z.string(),
  isNew: z.boolean(),
  url: z.string(),
  /** The HTTP status of the document, where the browser tells it. */
  status: z.number().optional(),
  heard: z.array(
    z.object({
      id: z.string(),
      ageMs: z.number(),
      name: z.string().default(""),
      payload: z.unknown().optional(),
      verdict: z.enum(["dispatched", "refused", "crashed", "unknown"]).optional(),
      thrown: thrownSchema.optional(),
    }),
  ),
});

type Page = z.infer<typeof pageSchema>;

export interface WebViewParts {
  session: Session;
  platform: Platform;
  log: EventLog;
  plan: PhonePlan;
  onThrown(error: PhpException): void;
}

/** The app's WebView as Appium reaches it, with the lab's listener in whatever page it shows. */
export class WebView {
  readonly driver: PageDriver;
  readonly #parts: WebViewParts;
  /** The page forgets an event only once we confirm that we have its verdict. */
  #settled: string[] = [];
  #contexts: string[] = [];
  #lastPage: Page | undefined;
  /** What becomes of a dialog that the last touch opens. Before any touch, none is looked for. */
  #dialogs: "held" | "accepted" | undefined;

  constructor(parts: WebViewParts) {
    this.#parts = parts;
    const run: RunScript = (script, args) =>
      parts.session.ask("run a script in the WebView", (driver) => driver.executeScript(script, args));
    // XCUITest cannot tell where a point of the page is on the screen.
    const canTouch = parts.plan.phone.platform === "android";
    this.driver = { run, ...(canTouch && { touch: (point, _, isHeld) => this.#touch(point, isHeld) }) };
  }

  /** If a page has finished loading, listens in it and logs what it has heard. */
  async read(): Promise<Page | undefined> {
    if (await this.dialog()) return this.#lastPage;
    if (!this.#parts.session.isInWebView && !(await this.#attach())) return undefined;
    return this.#takeEvents().catch(async () => ((await this.#attach()) ? this.#takeEvents() : undefined));
  }

  /** The page's own `alert` or `confirm`. chromedriver would dismiss it at the next script. */
  async dialog(): Promise<Overlay | undefined> {
    const { session } = this.#parts;
    if (!this.#dialogs || !session.isInWebView) return undefined;
    const message = await session.driver.getAlertText().catch(() => undefined);
    if (message === undefined) return undefined;
    if (this.#dialogs === "held") return { texts: [message], buttons: ["Cancel", "OK"], stopsPage: true };
    await this.answerDialog(true);
    return undefined;
  }

  answerDialog(isAccepted: boolean): Promise<void> {
    return this.#parts.session.ask("answer the dialog", (driver) =>
      isAccepted ? driver.acceptAlert() : driver.dismissAlert(),
    );
  }

  /** Why `read` finds no page. */
  whyNoPage(): Error {
    const { session, platform } = this.#parts;
    if (session.isInWebView)
      return new AppFailure("PAGE_NOT_LOADED", "The app's page did not finish loading.");
    const message = `Appium sees no WebView of the app, only: ${this.#contexts.join(", ")}.`;
    const otherwise = "An app that starts on a native screen needs the probe and app.scheme instead.";
    return new LabFault("NO_WEBVIEW", `${message} ${platform.webViewAdvice} ${otherwise}`);
  }

  /** Starts a request from the page to the app's own PHP, a POST if it has a body, and resolves with its id. */
  async send(path: string, body?: object): Promise<string> {
    const id = randomUUID();
    await callInPage(this.driver.run, "send", id, path, body ? JSON.stringify(body) : "");
    return id;
  }

  async request(path: string, body?: object): Promise<{ status: number; body: string }> {
    const id = await this.send(path, body);
    const ask = async () => (await callInPage(this.driver.run, "reply", id)) ?? undefined;
    const reply = await waitFor(ask, this.#parts.plan.timeouts.screen * 1000);
    if (reply) return reply;
    throw new AppFailure("NO_REPLY", `The app did not answer a request to ${path.split("?")[0]}.`);
  }

  async #touch({ x, y }: Point, holdsDialogs: boolean): Promise<void> {
    this.#dialogs = holdsDialogs ? "held" : "accepted";
    const actions = [
      { type: "pointerMove", duration: 0, x: Math.round(x), y: Math.round(y) },
      { type: "pointerDown", button: 0 },
      { type: "pointerUp", button: 0 },
    ];
    const finger = { type: "pointer", id: "finger", parameters: { pointerType: "touch" }, actions };
    await this.#parts.session.ask("touch the page", (driver) =>
      driver.performActions([finger]).catch((error: unknown) => {
        if (!messageOf(error).includes("unexpected alert open")) throw error;
      }),
    );
  }

  async #takeEvents(): Promise<Page | undefined> {
    const { platform, log, onThrown } = this.#parts;
    const answer = await callInPage(this.driver.run, "listen", this.#settled, platform.definesNativeLate);
    if (!answer) return undefined;
    const page = pageSchema.parse(answer);
    for (const { ageMs, thrown, ...heard } of page.heard) {
      if (thrown) onThrown({ kind: "script", ...thrown });
      else log.heardInPage({ ...heard, at: Date.now() - ageMs });
    }
    log.notePageRead(page.isNew);
    this.#settled = page.heard.filter(({ verdict }) => verdict).map(({ id }) => id);
    this.#lastPage = page;
    return page;
  }

  /** A context from before a restart is dead, and only leaving it makes the driver attach again. */
  async #attach(): Promise<boolean> {
    const { session, platform } = this.#parts;
    await session.enter(NATIVE);
    const { all, webView: context } = await platform.contexts();
    this.#contexts = all;
    if (!context) {
      if (await platform.isRunning()) return false;
      throw new AppFailure(
        "APP_NOT_RUNNING",
        "The app is not running. If it crashed, the device log says why.",
      );
    }
    await session.enter(context).catch((cause: unknown) => {
      if (!/chromedriver/i.test(messageOf(cause))) throw cause;
      const advice =
        "Set appium.downloadChromedriver, or get the one for this WebView's version and set chromedriverExecutable for the phone.";
      throw new LabFault("NO_CHROMEDRIVER", `${messageOf(cause)} ${advice}`, { cause });
    });
    return true;
  }
}
