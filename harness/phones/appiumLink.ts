import type { Browser } from "webdriverio";
import { AppFailure, LabFault } from "../core/labFault.js";
import type { PhpException } from "../core/phoneControls.js";
import type { Overlay } from "../core/phoneSystem.js";
import type { Skip } from "../core/platform.js";
import { Android } from "./android.js";
import type { PhoneConnection } from "./connection.js";
import { type Evidence, gatherEvidence } from "./evidence.js";
import { Ios } from "./ios.js";
import { runsSuite } from "./lacks.js";
import { PageSurface } from "./pageSurface.js";
import type { PhoneLink } from "./phoneLink.js";
import type { Platform } from "./platform.js";
import { ProbedScreen } from "./probedScreen.js";
import { NATIVE, notInstalled, type Session } from "./session.js";
import type { Surface } from "./surface.js";
import { WebView } from "./webView.js";

/** A real or simulated phone, through Appium and the probe. */
export class AppiumLink implements PhoneLink {
  readonly system: Platform;
  readonly webView: WebView;
  canSee: boolean;
  /** Whether this test has seen a dialog or a prompt of the system. */
  hasSeenDialog = false;
  readonly #connection: PhoneConnection;
  readonly #session: Session;
  #isNative = false;

  constructor(
    connection: PhoneConnection,
    session: Session,
    skip: Skip,
    onThrown: (error: PhpException) => void,
  ) {
    const { plan, log } = connection;
    this.system = new (plan.phone.platform === "android" ? Android : Ios)(session, plan, skip);
    this.webView = new WebView({ session, platform: this.system, log, plan, onThrown });
    this.canSee = plan.app.webview;
    this.#connection = connection;
    this.#session = session;
  }

  /** Throws a `LabFault` if the phone is not fit for testing. The app may leave the front. */
  async checkHealth(): Promise<void> {
    const { plan, log } = this.#connection;
    if (!(await this.system.isInstalled())) throw notInstalled(plan.app.id);
    if (await this.system.isLocked())
      throw new LabFault(
        "SCREEN_LOCKED",
        "The screen is locked. Unlock it, and keep it awake while charging.",
      );
    if (runsSuite(plan, "push") || log.pushes.length > 0) await this.system.requireNetwork();
    await this.system.check();
  }

  async look(): Promise<Surface | undefined> {
    const native = await this.#nativeScreen();
    if (native || !this.canSee) return native;
    const page = await this.webView.read();
    // A native screen may have covered the page while that was being read.
    const covering = await this.#nativeScreen();
    if (covering || !page) return covering;
    const [origin] = /^\w+:\/\/127\.0\.0\.1(:\d+)?(?=\/)/.exec(page.url) ?? [];
    this.#connection.appOrigin ??= origin;
    return new PageSurface(this.webView.driver, {
      ...page,
      appOrigin: this.#connection.appOrigin ?? this.system.usualOrigin,
    });
  }

  async whyNothingShows(): Promise<Error> {
    if (!this.#isNative && this.#connection.plan.app.webview) return this.webView.whyNoPage();
    return new AppFailure("NO_SCREEN", "The app did not draw its native screen. It may be showing an error.");
  }

  pageDialog(): Promise<Overlay | undefined> {
    return this.webView.dialog();
  }

  async overlay(): Promise<Overlay | undefined> {
    const own = await this.webView.dialog();
    if (own) return own;
    const overlay = await this.system.overlay();
    this.hasSeenDialog ||= Boolean(overlay?.buttons.length);
    return overlay;
  }

  async tapOverlay(button: string): Promise<void> {
    await ((await this.webView.dialog())
      ? this.webView.answerDialog(button === "OK")
      : this.system.tapOverlay(button));
  }

  /** A driver hangs on a WebView whose process is suspended or gone. */
  leavePage(): Promise<void> {
    return this.#session.enter(NATIVE);
  }

  async collectEvents(): Promise<void> {
    const { plan, services, log } = this.#connection;
    if (plan.hasProbe) for (const report of await services.takeProbeReports()) log.reportedByProbe(report);
  }

  evidence(): Promise<Evidence> {
    return gatherEvidence(this.#session, this.system.logType, this.#connection.plan.app.id);
  }

  async withDriver<Result>(
    where: "native" | "webview",
    use: (driver: Browser) => Promise<Result>,
  ): Promise<Result> {
    await (where === "native" ? this.#session.enter(NATIVE) : this.webView.read());
    return use(this.#session.driver).finally(() => this.#session.forgetContext());
  }

  /** Sends the app a deep link to one of its routes. */
  openRoute(route: string): Promise<void> {
    return this.system.openLink(`${this.#connection.plan.app.scheme}:/${route}`);
  }

  async #nativeScreen(): Promise<Surface | undefined> {
    const { plan, services } = this.#connection;
    if (!plan.hasNativeScreens) return undefined;
    const status = await services.probeStatus();
    this.canSee ||= status?.reportsScreens === true;
    this.#isNative = status?.screen !== undefined;
    if (!status?.screen) return undefined;
    await this.#session.enter(NATIVE);
    const parts = {
      system: this.system,
      openRoute: (route: string) => this.openRoute(route),
    };
    return new ProbedScreen(status.screen, parts);
  }
}
