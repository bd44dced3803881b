import type { Browser } from "webdriverio";
import { codeOf, messageOf } from "../../src/errors.js";
import { AppFailure, LabFault } from "../core/labFault.js";
import type { Overlay, PhoneSystem } from "../core/phoneSystem.js";
import type { Skip } from "../core/platform.js";
import type { VirtualAccess } from "../core/virtualAccess.js";
import type { PhoneConnection } from "./connection.js";
import { type Evidence, shortened } from "./evidence.js";
import { type PageDriver, PageSurface } from "./pageSurface.js";
import type { PhoneLink } from "./phoneLink.js";
import { NATIVE, Session } from "./session.js";
import type { Surface } from "./surface.js";

/** A step that the platform cannot do skips the test. */
function skipping(system: PhoneSystem, skip: Skip): PhoneSystem {
  return new Proxy({} as PhoneSystem, {
    get:
      (_, step) =>
      (...args: unknown[]) =>
        Reflect.get(
          system,
          step,
        )(...args).catch((error: unknown) => {
          if (codeOf(error) === "NOT_POSSIBLE") skip(messageOf(error));
          throw error;
        }),
  });
}

/** A virtual phone, which lives in the lab's process. Appium is started only for a test that asks for its driver. */
export class VirtualLink implements PhoneLink {
  readonly system: PhoneSystem;
  readonly canSee = true;
  readonly #connection: PhoneConnection;
  readonly #phone: VirtualAccess;
  readonly #driver: PageDriver;

  constructor(connection: PhoneConnection, phone: VirtualAccess, skip: Skip) {
    this.system = skipping(phone.system, skip);
    this.#connection = connection;
    this.#phone = phone;
    this.#driver = { run: phone.run, touch: phone.touch };
  }

  async look(): Promise<Surface | undefined> {
    const shown = await this.#phone.document();
    const page = shown && new PageSurface(this.#driver, shown);
    if (!page || !shown.isNative) return page;
    // A native screen is drawn as a page, but takes links as a phone's does, and has no selectors.
    const open = (route: string): Promise<boolean> => this.#phone.openRoute(route).then(() => false);
    return Object.assign(page, { isNative: true, open, back: undefined, useSelector: undefined });
  }

  async whyNothingShows(): Promise<Error> {
    return new AppFailure("PAGE_NOT_LOADED", await this.#phone.giveUpOnPage());
  }

  async pageDialog(): Promise<Overlay | undefined> {
    const overlay = await this.overlay();
    return overlay?.stopsPage ? overlay : undefined;
  }

  overlay(): Promise<Overlay | undefined> {
    return this.system.overlay();
  }

  tapOverlay(button: string): Promise<void> {
    return this.system.tapOverlay(button);
  }

  async leavePage(): Promise<void> {}

  async collectEvents(): Promise<void> {
    const { log } = this.#connection;
    for (const event of await this.#phone.takeEvents()) {
      // The page hears of an event before PHP does, so it is never one that PHP has reported already.
      log.notePageRead(false);
      if (event.type === "delivery") log.heardInPage(event);
      else log.reportedByProbe(event);
    }
  }

  async evidence(): Promise<Evidence> {
    const { deviceLog, ...evidence } = await this.#phone.evidence();
    return shortened(evidence, deviceLog.split("\n"), this.#connection.plan.app.id);
  }

  async withDriver<Result>(
    where: "native" | "webview",
    use: (driver: Browser) => Promise<Result>,
  ): Promise<Result> {
    const connection = this.#connection;
    const url = await this.#phone.plugIntoAppium().catch((cause: unknown) => {
      throw new LabFault("NO_SESSION", `phone.withDriver needs Appium. ${messageOf(cause)}`, { cause });
    });
    connection.session ??= await Session.open(url, connection.plan.capabilities);
    const { session } = connection;
    // Only leaving the context makes the driver attach to the page of a new process.
    await session.enter(NATIVE);
    if (where === "webview") {
      const contexts = await session.ask("list contexts", (driver) => driver.getAppiumContexts());
      await session.enter(String(contexts.at(-1)));
    }
    return use(session.driver).finally(() => session.forgetContext());
  }
}
