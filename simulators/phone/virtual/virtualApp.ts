import { readFileSync, rmSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { together } from "../../../src/process/assemble.js";
import type { App, AppIdentity, NativeItem } from "../app.js";
import type { WebView } from "../chromium.js";
import { fireInPage } from "../shell.js";
import type { AppSurroundings } from "../simulatedPhone.js";
import { CACHE_LOCKS, LARAVEL_LOG } from "./appCopy.js";
import { BackgroundWork } from "./backgroundWork.js";
import { Installer } from "./installer.js";
import { nativeItemsIn } from "./nativeItems.js";
import { COUNT_REQUESTS_SCRIPT, WAIT_FOR_REQUESTS_SCRIPT } from "./pageRequests.js";
import { PhpRuntime, type PhpSetup } from "./phpRuntime.js";
import { runArtisan } from "./phpTasks.js";

/** How long a request that is under way may still run when the app is killed. */
const KILL_GRACE_MS = 1_000;

/** For whatever neither the lab file nor the app's config says. */
export const VIRTUAL_APP = {
  id: "com.example.virtual",
  name: "App",
  scheme: "virtual",
} satisfies AppIdentity;

export interface VirtualAppOptions extends PhpSetup {
  /** These win over the app's own config. */
  identity?: Partial<AppIdentity>;
}

/** The user's own Laravel app: its PHP in processes of its own, and its pages in Chromium. */
export class VirtualApp implements App {
  identity: AppIdentity = VIRTUAL_APP;
  readonly hasWebView = true;
  nativeItems: NativeItem[] = [];
  startRoute = "/";
  /** The folder from which the next update or reinstall takes its code. */
  source: string;
  /** The push plugin's artisan command for an event in the background, where its arguments are known. */
  dispatchCommand: string | undefined;
  readonly php: PhpRuntime;
  readonly phone: AppSurroundings;
  /** The servers inside the phone, which a page reaches without a network. */
  readonly ownOrigins: Set<string>;
  readonly #browser: WebView;
  readonly #options: VirtualAppOptions;
  readonly #installer: Installer;
  readonly #background: BackgroundWork;
  readonly #isElsewhere = ({ origin }: URL): boolean => !this.ownOrigins.has(origin);
  #logBytesTaken = 0;

  private constructor(options: VirtualAppOptions, phone: AppSurroundings, browser: WebView, php: PhpRuntime) {
    this.#options = options;
    this.phone = phone;
    this.#browser = browser;
    this.php = php;
    this.source = options.source;
    this.ownOrigins = new Set([php.origin]);
    this.#installer = new Installer(php);
    this.#background = new BackgroundWork(php, phone.journal);
    const { bridge } = phone;
    phone.sandbox.add(dirname(php.folder));
    php.answers
      .set("call", ({ method, params }) => bridge.call(String(method), params))
      .set("can", ({ method }) => bridge.can(String(method)));
    bridge.set("Edge.Set", (params) => {
      this.nativeItems = nativeItemsIn(params);
      return { success: true };
    });
  }

  /** Copies the app, boots it once and migrates its database. An app that cannot do that is refused. */
  static async install(
    options: VirtualAppOptions,
    phone: AppSurroundings,
    browser: WebView,
  ): Promise<VirtualApp> {
    const php = await PhpRuntime.start(options, phone.platform, phone.journal);
    browser.watch = { origin: php.origin, journal: phone.journal };
    const app = new VirtualApp(options, phone, browser, php);
    // The browser starts while the app migrates.
    await together([app.#installCode(false), browser.addScript(COUNT_REQUESTS_SCRIPT)]).catch(
      async (error: unknown) => {
        await app.close();
        throw error;
      },
    );
    return app;
  }

  async open(route = this.startRoute): Promise<void> {
    await this.php.pages.ready();
    await this.#browser.load(`${this.php.origin}/${route.replace(/^\//, "")}`);
  }

  async fire(event: string, json: string, isInFront: boolean): Promise<void> {
    if (isInFront) return fireInPage(this.#browser, this.phone.journal, event, json);
    this.#background.dispatch(event, json, this.dispatchCommand);
  }

  async settle(): Promise<void> {
    // A navigation ends the script, and the next one then runs in the new page.
    const pageIsIdle = (): Promise<unknown> => this.#browser.runAsync(WAIT_FOR_REQUESTS_SCRIPT);
    await pageIsIdle()
      .catch(pageIsIdle)
      .catch(() => {});
    await this.php.pages.idle();
    await this.#background.idle();
  }

  async endTest(): Promise<void> {
    await this.#endPages();
    await this.#background.dropJobs();
    // Whatever held a lock, such as a unique job, has now gone without releasing it.
    rmSync(join(this.php.folder, CACHE_LOCKS), { recursive: true, force: true });
  }

  async end(): Promise<void> {
    this.nativeItems = [];
    await Promise.all([this.#browser.discard(), this.#endPages()]);
  }

  /** Installs the code in `source` over the old, and runs new migrations. What the app has stored stays. */
  async update(): Promise<void> {
    await this.settle();
    await this.#install(true);
  }

  /** Leaves a fresh install of the code in `source`. */
  async uninstall(): Promise<void> {
    await this.settle();
    await this.#install(false);
  }

  async setOffline(isOffline: boolean): Promise<void> {
    const { context } = this.#browser;
    this.php.host.isOffline = isOffline;
    await context.unroute(this.#isElsewhere);
    if (isOffline) await context.route(this.#isElsewhere, (route) => route.abort("internetdisconnected"));
  }

  artisan(args: readonly string[]): Promise<string> {
    return runArtisan(this.php, args, this.#background.signal);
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
    void this.#background.cancel();
    return this.php.close();
  }

  /** Forgets what Laravel holds in memory, and ends a request that does not end by itself. */
  async #endPages(): Promise<void> {
    const { pages } = this.php;
    const isIdle = await Promise.race([
      pages.idle().then(() => true),
      delay(KILL_GRACE_MS, false, { ref: false }),
    ]);
    await (isIdle ? pages.endPersistent() : pages.restart());
  }

  async #install(keepsData: boolean): Promise<void> {
    await this.#background.cancel();
    await this.#browser.cdp("Network.clearBrowserCache");
    if (!keepsData) {
      await this.#browser.cdp("Storage.clearDataForOrigin", { origin: this.php.origin, storageTypes: "all" });
      this.#logBytesTaken = 0;
    }
    await this.#installCode(keepsData);
  }

  async #installCode(keepsData: boolean): Promise<void> {
    const own = await this.#installer.install(this.source, { keepsData });
    const { id = own.id, name = own.name, scheme = own.scheme } = this.#options.identity ?? {};
    this.identity = {
      id: id ?? VIRTUAL_APP.id,
      name: name ?? VIRTUAL_APP.name,
      scheme: scheme ?? VIRTUAL_APP.scheme,
      host: own.host,
    };
    this.startRoute = own.startRoute ?? "/";
  }
}
