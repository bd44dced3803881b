import { randomUUID } from "node:crypto";
import type { CDPSession, Dialog, Page } from "playwright-core";
import { PushtapError } from "../../../src/errors.js";
import type { Happening } from "../journal.js";
import { type PageWatch, watchPage } from "./pageWatch.js";

/** The document that a tab shows. */
export interface ShownDocument {
  /** Changes with each new document. */
  id: string;
  url: string;
  /** The HTTP status of the document, while the tab is at the address that gave it. */
  status?: number;
}

export interface TabOwner {
  readonly watch: PageWatch | undefined;
  /** How long a page may take to load or to answer. */
  readonly patienceMs: number;
}

const withoutFragment = (url: string): string => url.replace(/#.*/s, "");

/** One tab of the browser. Nothing that its page does can hold up a caller for longer than the owner's patience. */
export class Tab {
  readonly page: Page;
  readonly session: CDPSession;
  /** While this is false, a page's `alert`, `confirm` and `prompt` are accepted at once. */
  holdsDialogs = false;
  /** The dialog that waits for an answer. The page's scripts stand still until then. */
  dialog: Dialog | undefined;
  /** The page has frozen or crashed, so only a new tab helps. */
  isLost = false;
  readonly #owner: TabOwner;
  readonly #onDialog = new Set<() => void>();
  readonly #forgetScripts: () => void;
  #loadedId: string | undefined;
  #response: { url: string; status: number } | undefined;
  #awaitedUrl: string | undefined;
  #mainFrameId = "";

  private constructor(page: Page, session: CDPSession, owner: TabOwner) {
    this.page = page;
    this.session = session;
    this.#owner = owner;
    this.#forgetScripts = watchPage(page, session, () => owner.watch);
    page.on("request", (request) => {
      if (request.isNavigationRequest() && request.frame() === page.mainFrame())
        this.#awaitedUrl = request.url();
    });
    page.on("response", (response) => {
      if (response.url() !== this.#awaitedUrl || !response.request().isNavigationRequest()) return;
      this.#response = { url: response.url(), status: response.status() };
    });
    for (const ending of ["requestfinished", "requestfailed"] as const) {
      page.on(ending as "requestfailed", (request) => {
        if (request.url() === this.#awaitedUrl && !request.redirectedTo()) this.#awaitedUrl = undefined;
      });
    }
    session.on("Page.frameNavigated", ({ frame }) => {
      if (!frame.parentId) this.#loadedId = undefined;
    });
    for (const loaded of ["Page.loadEventFired", "Page.frameStoppedLoading"] as const) {
      // A page that leaves for a download or a `tel:` link while it loads never fires `load`.
      session.on(loaded, (event) => {
        if (!("frameId" in event) || event.frameId === this.#mainFrameId) this.#loadedId ??= randomUUID();
      });
    }
    session.on("Page.javascriptDialogClosed", () => {
      this.dialog = undefined;
    });
    page.on("crash", () => this.#lose("The page crashed, as when it runs out of memory."));
    page.on("dialog", (dialog) => {
      if (!this.holdsDialogs || dialog.type() === "beforeunload") return void dialog.accept().catch(() => {});
      this.dialog = dialog;
      for (const listener of this.#onDialog) listener();
    });
  }

  static async open(page: Page, owner: TabOwner): Promise<Tab> {
    const session = await page.context().newCDPSession(page);
    const tab = new Tab(page, session, owner);
    const [{ frameTree }] = await Promise.all([
      session.send("Page.getFrameTree"),
      session.send("Page.enable"),
      session.send("Runtime.enable"),
    ]);
    tab.#mainFrameId = frameTree.frame.id;
    return tab;
  }

  /** Undefined while a page loads. */
  get document(): ShownDocument | undefined {
    if ((!this.#loadedId || this.#awaitedUrl) && !this.dialog) return undefined;
    const url = this.page.url();
    const status = withoutFragment(url) === this.#response?.url ? this.#response.status : undefined;
    return { id: this.#loadedId ?? "", url, status };
  }

  async load(url: string): Promise<void> {
    await this.answerDialog(false);
    this.holdsDialogs = false;
    if (withoutFragment(url) === url) this.#forgetScripts();
    // The WebView shows what it got, be it an error page or nothing new.
    await this.page.goto(url, { timeout: this.#owner.patienceMs }).catch(() => {});
  }

  /** The value of a JavaScript expression, or null if a dialog stops the page first. */
  async evaluate(expression: string): Promise<unknown> {
    const answer = await this.whileAlive(this.ask(expression));
    return answer ?? null;
  }

  /** As `evaluate`, but it waits for as long as the page takes. */
  async ask(expression: string): Promise<unknown> {
    const options = { expression, returnByValue: true, awaitPromise: true };
    const { result, exceptionDetails: thrown } = await this.session.send("Runtime.evaluate", options);
    if (thrown) throw new Error(thrown.exception?.description ?? thrown.text);
    return result.value;
  }

  /** Waits for `work`, which needs the page's scripts to run. Resolves with undefined if a dialog stops them. */
  async whileAlive<Result>(work: Promise<Result>): Promise<Result | undefined> {
    let release = (): void => {};
    const stopped = new Promise<undefined>((resolve, reject) => {
      const onDialog = (): void => resolve(undefined);
      const timer = setTimeout(() => reject(this.whyStuck()), this.isLost ? 0 : this.#owner.patienceMs);
      this.#onDialog.add(onDialog);
      if (this.dialog) onDialog();
      release = () => {
        clearTimeout(timer);
        this.#onDialog.delete(onDialog);
      };
    });
    return Promise.race([work, stopped]).finally(release);
  }

  /** For a page that has used up its time. It counts as lost from now on. */
  whyStuck(): PushtapError {
    const seconds = this.#owner.patienceMs / 1000;
    const awaited = this.#awaitedUrl && new URL(this.#awaitedUrl).pathname;
    const problem = awaited
      ? `The page ${awaited} did not load within ${seconds} s.`
      : `The page stood still for ${seconds} s: one of its scripts or requests does not end.`;
    this.#lose(problem);
    return new PushtapError("PAGE_NOT_LOADED", problem);
  }

  async answerDialog(isAccepted: boolean, text?: string): Promise<void> {
    const { dialog } = this;
    this.dialog = undefined;
    await (isAccepted ? dialog?.accept(text ?? dialog.defaultValue()) : dialog?.dismiss())?.catch(() => {});
  }

  async close(): Promise<void> {
    this.#forgetScripts();
    // A tab waits for a busy script before it closes.
    this.session.send("Runtime.terminateExecution").catch(() => {});
    await this.page.close().catch(() => {});
  }

  #lose(message: string): void {
    const file = URL.parse(this.#awaitedUrl ?? this.page.url())?.pathname ?? "";
    const failure: Happening = { type: "exception", kind: "script", class: "Stall", message, file, line: 0 };
    if (!this.isLost) this.#owner.watch?.journal.add(failure);
    this.isLost = true;
  }
}
