import { InputError } from "../../src/errors.js";
import { AppFailure } from "../core/labFault.js";
import type { AttachedFile, FieldValue, Outcome } from "../core/pageProtocol.js";
import type { Overlay } from "../core/phoneSystem.js";
import { readAttachment } from "./attachment.js";
import type { Screen } from "./screen.js";
import type { TestScope } from "./testScope.js";

export interface FindOptions {
  /** Of several matches, takes the one that is closest to this text. */
  near?: string;
}

/** How long a page gets to show the exact match, or to drop a second one, before a search takes what there is. */
const GRACE_MS = 500;

const sameWords = (one: string, other: string): boolean =>
  one.trim().toLowerCase() === other.trim().toLowerCase();

function coveredBy({ texts, buttons }: Overlay): Outcome {
  return {
    problem: `is not among the buttons "${buttons.join('", "')}" of the dialog in front, "${texts.join(" ")}"`,
  };
}

function requireText(step: string, text: unknown): void {
  if (typeof text !== "string" || text.trim() === "")
    throw new InputError("USAGE", `${step} needs some text.`);
}

/** Taps and types as a person does. Each step waits until its element can be reached. */
export class Hand {
  readonly #test: TestScope;
  readonly #screen: Screen;
  #lastTapped = "";

  constructor(test: TestScope, screen: Screen) {
    this.#test = test;
    this.#screen = screen;
  }

  async tap(text: string, { near }: FindOptions = {}): Promise<void> {
    const { link, platform } = this.#test;
    requireText("phone.tap", text);
    // "Delete" may be opening a dialog with a "Delete" of its own, which is the one that is meant.
    if (sameWords(text, this.#lastTapped)) await this.#test.controls?.settle();
    this.#lastTapped = text;
    await this.#keepTrying(`tap "${text}"`, "event", async (isFinal) => {
      const surface = await this.#screen.current();
      const overlay = await link.overlay();
      const button = overlay?.buttons.find((each) => sameWords(each, text));
      if (button) return link.tapOverlay(button).then(() => ({}));
      if (overlay?.buttons.length) return coveredBy(overlay);
      const sure = await surface.tap({ text, near, isFinal: false });
      // A native bar's item wins over mere text on the page, such as a heading of the same name.
      if (sure.isMissing && !near && (await platform.tapNativeItem(text))) return {};
      return isFinal && sure.problem ? (await this.#screen.current()).tap({ text, near, isFinal }) : sure;
    });
  }

  async setField(label: string, value: FieldValue, { near }: FindOptions = {}): Promise<void> {
    requireText("phone.field", label);
    if (value === undefined || value === null)
      throw new InputError("USAGE", `The field "${label}" needs a value.`);
    let files: AttachedFile[] | null = null;
    await this.#keepTrying(`set the field "${label}"`, "event", async (isFinal) => {
      const surface = await this.#screen.current();
      const overlay = await this.#test.link.overlay();
      if (overlay?.buttons.length) return { problem: `is behind the dialog "${overlay.texts.join(" ")}"` };
      const set = (): Promise<Outcome> => surface.setField({ text: label, near, isFinal }, value, files);
      const outcome = await set();
      if (!outcome.needsFiles) return outcome;
      files = [value].flat().map((path) => readAttachment(String(path)));
      return set();
    });
  }

  async useSelector(action: "read" | "click" | "fill", selector: string, value = ""): Promise<string> {
    const { text = "" } = await this.#keepTrying(`${action} "${selector}"`, "screen", async () =>
      (await this.#screen.page()).useSelector(action, selector, value),
    );
    return text;
  }

  async #keepTrying(
    step: string,
    timeout: "event" | "screen",
    attempt: (isFinal: boolean) => Promise<Outcome>,
  ): Promise<Outcome> {
    const { until, controls, timeline } = this.#test;
    const graceEnds = Date.now() + GRACE_MS;
    let [outcome, isFinal]: [Outcome, boolean] = [{}, false];
    const isOver = async (): Promise<boolean> => {
      timeline.requireOpen();
      outcome = await attempt(isFinal);
      return !outcome.problem;
    };
    const becomeFinal = async (): Promise<void> => {
      await controls?.settle();
      isFinal = true;
    };
    await until(timeout, async () => {
      if (!isFinal && Date.now() > graceEnds) await becomeFinal();
      return isOver();
    });
    if (outcome.problem && !isFinal) await becomeFinal().then(isOver);
    const reason = outcome.problem ?? outcome.mistake;
    if (!reason) return outcome;
    const shown = outcome.isMissing
      ? ` The screen shows ${JSON.stringify((await this.#screen.text()).replace(/\s+/g, " ").slice(0, 300))}`
      : "";
    throw new AppFailure("NO_ELEMENT", `Cannot ${step}: it ${reason}.${shown}`);
  }
}
