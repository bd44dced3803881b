import { randomUUID } from "node:crypto";
import { join } from "node:path";
import type { VirtualAccess } from "../core/virtualAccess.js";

/** The folder beside the report. */
export const TRACES = "traces";

/** Has Playwright trace each test on a virtual phone. A trace that is lost fails nothing. */
export class Tracer {
  readonly #phone: VirtualAccess;
  readonly #folder: string;

  constructor(phone: VirtualAccess, folder: string) {
    this.#phone = phone;
    this.#folder = folder;
  }

  async start(title: string): Promise<void> {
    await this.#phone.startTrace(title).catch(() => {});
  }

  /** Resolves with the path of a kept trace, from the report's folder. */
  stop({ isKept }: { isKept: boolean }): Promise<string | undefined> {
    const name = `${randomUUID()}.zip`;
    return this.#phone.stopTrace(isKept ? join(this.#folder, name) : null).then(
      () => (isKept ? `${TRACES}/${name}` : undefined),
      () => undefined,
    );
  }
}
