import { AppFailure } from "../core/labFault.js";
import type { Surface } from "./surface.js";
import type { TestScope } from "./testScope.js";

/** What the app shows while it is in front. */
export class Screen {
  isInFront = false;
  readonly #test: TestScope;
  #isNative = false;

  constructor(test: TestScope) {
    this.#test = test;
  }

  get isPage(): boolean {
    return this.isInFront && this.#test.link.canSee && !this.#isNative;
  }

  get isNative(): boolean {
    return this.isInFront && this.#isNative;
  }

  /** Waits for what the app in front shows, and listens to it. Call it before a step that may cause an event. */
  async listen(): Promise<Surface | undefined> {
    if (!this.isInFront) return undefined;
    return (await this.#look()) ?? (this.#test.link.canSee ? this.#await() : undefined);
  }

  /** As `listen`, for a step that cannot do without a screen. */
  async current(): Promise<Surface> {
    if (!this.isInFront) throw new Error("This step needs the app in front. Call phone.foreground() first.");
    return (
      (await this.listen()) ??
      this.#test.skip("this step needs a WebView, or a probe that reports native screens: update the probe")
    );
  }

  /** As `current`, but it skips the test on a native screen. */
  async page(): Promise<Required<Pick<Surface, "useSelector">>> {
    const surface = await this.current();
    if (surface.useSelector) return { useSelector: surface.useSelector.bind(surface) };
    return this.#test.skip("this step needs a page, and a native screen is shown");
  }

  async visit(route: string): Promise<void> {
    const surface = await this.current();
    await ((await surface.open(route)) ? this.#await(surface.id) : this.listen());
  }

  /**
   * All the text that a person can see: the page's or native screen's, and then a dialog's or toast's. Appium needs
   * seconds to look at those and come back to the page, so they are left out if the page's text `isEnough`.
   */
  async text(isEnough: (text: string) => boolean = () => false): Promise<string> {
    const { link, until } = this.#test;
    const read = await until("screen", async () => {
      const surface = await this.current();
      const dialog = await link.pageDialog();
      const own = dialog ? "" : await surface.text();
      if (own === undefined) return false;
      const overlay = dialog ?? (isEnough(own) ? undefined : await link.overlay());
      return [own, ...(overlay?.texts ?? []), ...(overlay?.buttons ?? [])];
    });
    if (read) return read.filter(Boolean).join("\n");
    throw new AppFailure("PAGE_NOT_LOADED", "The app's page keeps loading anew, and cannot be read.");
  }

  async #look(): Promise<Surface | undefined> {
    const surface = await this.#test.link.look();
    this.#isNative = surface?.isNative ?? false;
    return surface;
  }

  async #await(otherThan?: string): Promise<Surface> {
    const { until, link } = this.#test;
    const shown = await until("screen", async () => {
      const current = await this.#look();
      return current?.id !== otherThan && current;
    });
    if (shown) return shown;
    throw await link.whyNothingShows();
  }
}
