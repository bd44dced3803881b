import type { Chip } from "../../simulators/nfc/chip.js";
import { loadChip, saveChip, serialiseChip } from "../../simulators/nfc/chipFile.js";
import { createChip } from "../../simulators/nfc/chips.js";
import { SimulatedReader, simulatedStation } from "../../simulators/nfc/simulatedReader.js";
import { InputError, messageOf } from "../../src/errors.js";
import type { NdefRecordInput } from "../../src/ndef/index.js";
import type { Station } from "../../src/nfc/station.js";
import type { TagSummary } from "./shapes.js";

async function atStation<Result>(chip: Chip, work: (station: Station) => Promise<Result>): Promise<Result> {
  const reader = new SimulatedReader();
  reader.present(chip);
  const station = simulatedStation(reader);
  return work(station).finally(() => station.close());
}

/** The tags that lie beside the virtual phone. One that is kept in a file is read anew for each use. */
export class TagTray {
  readonly #files: readonly string[];
  readonly #chips = new Map<string, Chip>();

  constructor(files: readonly string[]) {
    this.#files = files;
    for (const file of files) loadChip(file);
  }

  async add(records: NdefRecordInput[]): Promise<TagSummary> {
    const chip = createChip("ntag216");
    if (records.length > 0) await atStation(chip, (station) => station.write(records));
    const name = `Tag ${this.#chips.size + 1}`;
    this.#chips.set(name, chip);
    return this.#summaryOf(name);
  }

  list(): Promise<TagSummary[]> {
    return Promise.all([...this.#files, ...this.#chips.keys()].map((name) => this.#summaryOf(name)));
  }

  /** Lends a chip to `use`, and keeps what has changed in it, such as its message or its count of taps. */
  lend(name: string, use: (chip: Chip) => void): void {
    const chip = this.#chipNamed(name);
    const before = serialiseChip(chip);
    use(chip);
    if (this.#files.includes(name) && before !== serialiseChip(chip)) saveChip(name, chip);
  }

  #chipNamed(name: string): Chip {
    const chip = this.#files.includes(name) ? loadChip(name) : this.#chips.get(name);
    if (chip) return chip;
    throw new InputError("NOT_FOUND", `There is no tag "${name}".`);
  }

  async #summaryOf(name: string): Promise<TagSummary> {
    try {
      const { content } = await atStation(this.#chipNamed(name), (station) => station.read());
      return { name, content };
    } catch (error) {
      return { name, content: messageOf(error) };
    }
  }
}
