import { readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { messageOf } from "../../../src/errors.js";
import type { App, AppIdentity, NativeItem } from "../app.js";
import type { Chromium } from "../chromium.js";
import { fireInPage } from "../shell.js";
import type { AppSurroundings } from "../simulatedPhone.js";
import { LARAVEL_LOG, resetStorage } from "./appCopy.js";
import { firstStart } from "./firstStart.js";
import { nativeItemsIn } from "./nativeItems.js";
import { COUNT_REQUESTS_SCRIPT, WAIT_FOR_REQUESTS_SCRIPT } from "./pageRequests.js";
import { type PhpRuntime, type PhpSetup, phpScript, startPhp } from "./phpRuntime.js";

/** A real phone gives a background task about 30 seconds. A busy computer gets longer. */
const BACKGROUND_TIMEOUT_MS = 120_000;
/** NativePHP's queue worker also polls for jobs that are not due yet. */
const QUEUE_POLL_MS = 3_000;

/** For whatever neither the lab file nor the app's config says. */
export const VIRTUAL_APP = {
  id: "com.example.virtual",
  name: "App",
  scheme: "virtual",
} satisfies AppIdentity;

export interface VirtualAppOptions extends PhpSetup {
  /** These win over the app's own config. */
  identity?: Partial<AppIdentity>;
  /** The push plugin's artisan command for an event in the background, where its arguments are known. */
  dispatchCommand?: string;
}

/** The user's own Laravel app: its PHP in processes of its own, and its pages in Chromium. */
export class VirtualApp implements App {
  identity: AppIdentity = VIRTUAL_APP;
  readonly hasWebView = true;
  nativeItems: NativeItem[] = [];
  startRoute = "/";
  readonly php: PhpRuntime;
  readonly phone: AppSurroundings;
  readonly #browser: Chromium;
  readonly #options: VirtualAppOptions;
  /** Background tasks run one after another, as on a phone. */
  #background: Promise<void> = Promise.resolve();
  #queuePoll: NodeJS.Timeout | undefined;
  #logBytesTaken = 0;

  private constructor(
    options: VirtualAppOptions,
    phone: AppSurroundings,
    browser: Chromium,
    php: PhpRuntime,
  ) {
    this.#options = options;
    this.phone = phone;
    this.#browser = browser;
    this.php = php;
    const { bridge } = phone;
    phone.sandbox.add(dirname(php.folder));
    php.answers
      .set("call", ({ method, params }) => bridge.call(String(method), params))
      .set("can", ({ method }) => bridge.can(String(method)))
      .set("queued", () => this.#inBackground("work"))
      .set("delayed", () => {
        clearTimeout(this.#queuePoll);
        this.#queuePoll = setTimeout(() => this.#inBackground("work"), QUEUE_POLL_MS).unref();
      });
    bridge.set("Edge.Set", (params) => {
      this.nativeItems = nativeItemsIn(params);
      return { success: true };
    });
  }

  /** Copies the app, boots it once and migrates its database. An app that cannot do that is refused. */
  static async install(
    options: VirtualAppOptions,
    phone: AppSurroundings,
    browser: Chromium,
  ): Promise<VirtualApp> {
    await browser.addScript(COUNT_REQUESTS_SCRIPT);
    const php = await startPhp(options, phone.platform, phone.journal);
    browser.watch = { origin: php.origin, journal: phone.journal };
    const app = new VirtualApp(options, phone, browser, php);
    await app.#firstStart().catch(async (error: unknown) => {
      await app.close();
      throw error;
    });
    return app;
  }

  open(route = this.startRoute): Promise<void> {
    return this.#browser.load(`${this.php.origin}/${route.replace(/^\//, "")}`);
  }

  async fire(event: string, json: string, isInFront: boolean): Promise<void> {
    if (isInFront) return fireInPage(this.#browser, this.phone.journal, event, json);
    this.phone.journal.log(`ephemeral_artisan: ${event}`);
    this.#inBackground(
      "dispatch",
      event,
      Buffer.from(json).toString("base64"),
      this.#options.dispatchCommand ?? "",
    );
  }

  async settle(): Promise<void> {
    // A navigation ends the script, and the next one then runs in the new page.
    const pageIsIdle = (): Promise<unknown> => this.#browser.runAsync(WAIT_FOR_REQUESTS_SCRIPT);
    await pageIsIdle()
      .catch(pageIsIdle)
      .catch(() => {});
    // The server answers this only after the work that a request does once its response has been sent.
    await (await fetch(`${this.php.origin}/_pushtap/idle`)).text();
    for (let awaited: Promise<void> | undefined; awaited !== this.#background; ) {
      awaited = this.#background;
      await awaited;
    }
  }

  end(): Promise<void> {
    this.nativeItems = [];
    return this.#browser.discard();
  }

  /** Installs the app's current code over the old, and runs new migrations. What the app has stored stays. */
  async update(): Promise<void> {
    await this.settle();
    await this.php.recopy();
    await this.#browser.cdp("Network.clearBrowserCache");
    await this.#firstStart();
  }

  async uninstall(): Promise<void> {
    await this.settle();
    await this.#browser.cdp("Storage.clearDataForOrigin", { origin: this.php.origin, storageTypes: "all" });
    await resetStorage(this.php.folder);
    this.#logBytesTaken = 0;
    await this.#firstStart();
  }

  /** What laravel.log has gained since the last call. */
  takeLaravelLog(): string {
    const path = join(this.php.folder, LARAVEL_LOG);
    const size = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
    const text =
      size > this.#logBytesTaken ? readFileSync(path).toString("utf8", this.#logBytesTaken, size) : "";
    this.#logBytesTaken = size;
    return this.php.inUsersFolder(text);
  }

  close(): Promise<void> {
    clearTimeout(this.#queuePoll);
    return this.php.close();
  }

  async #firstStart(): Promise<void> {
    const own = await firstStart(this.php);
    const { id = own.id, name = own.name, scheme = own.scheme } = this.#options.identity ?? {};
    this.identity = {
      id: id ?? VIRTUAL_APP.id,
      name: name ?? VIRTUAL_APP.name,
      scheme: scheme ?? VIRTUAL_APP.scheme,
      host: own.host,
    };
    this.startRoute = own.startRoute ?? "/";
  }

  /** The phone does not wait for the task, because the task may call the bridge, and a stub may use the phone. */
  #inBackground(...task: string[]): void {
    const { journal } = this.phone;
    this.#background = this.#background
      .then(() => this.php.run(phpScript("background.php"), task, AbortSignal.timeout(BACKGROUND_TIMEOUT_MS)))
      .then(
        (code) => journal.log(`ephemeral_shutdown: ${code === null ? "killed" : `exit code ${code}`}`),
        (error: unknown) => journal.log(`ephemeral_boot: failed: ${messageOf(error)}`),
      );
  }
}
