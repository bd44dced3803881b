import { EventEmitter } from "node:events";
import { type Card, CardError, type Reader, type ReaderHub } from "../../src/nfc/readers/readerHub.js";
import { Station } from "../../src/nfc/station.js";
import type { Chip } from "./chip.js";
import { atrOf, ReaderFirmware, type ReaderModel } from "./readerFirmware.js";

const NAMES: Record<ReaderModel, string> = {
  acr122u: "Simulated ACR122U",
  acr1252: "Simulated ACR1252",
  generic: "Simulated PC/SC reader",
};

/** Stands between the station and the firmware. `proceed` lets the APDU through and returns its answer. */
export type Interceptor = (apdu: Buffer, proceed: () => Buffer) => Buffer;

/** A reader that chips are put on and taken off. It emits `change` then, and `apdu` after every command. */
export class SimulatedReader extends EventEmitter<{ change: []; apdu: [Buffer] }> implements Reader {
  readonly name: string;
  readonly firmware: ReaderFirmware;
  /** Set it to inject faults. */
  intercept: Interceptor = (_apdu, proceed) => proceed();
  #field: { chip: Chip; card: Card } | undefined;

  constructor(model: ReaderModel = "acr1252", name: string = NAMES[model]) {
    super();
    this.name = name;
    this.firmware = new ReaderFirmware(model);
  }

  get chip(): Chip | undefined {
    return this.#field?.chip;
  }

  get card(): Card | undefined {
    return this.#field && this.firmware.detects(this.#field.chip) ? this.#field.card : undefined;
  }

  /** Puts a chip on the reader, in place of any that lies there. */
  present(chip: Chip): void {
    const requirePresence = (): void => {
      if (this.#field?.card !== card) throw new CardError("removed");
    };
    const card: Card = {
      atr: atrOf(chip),
      transmit: async (apdu) => {
        requirePresence();
        const answer = this.intercept(apdu, () => this.firmware.answer(apdu, this.chip));
        this.emit("apdu", apdu);
        return answer;
      },
      reset: async () => {
        requirePresence();
        this.firmware.activate(chip);
      },
    };
    this.firmware.activate(chip);
    this.#field = { chip, card };
    this.emit("change");
  }

  /** Takes the chip off the reader and hands it back. */
  remove(): Chip | undefined {
    const { chip } = this;
    this.#field = undefined;
    this.emit("change");
    return chip;
  }
}

/** The simulated readers that are plugged in. */
export class SimulatedHub extends EventEmitter<{ change: [] }> implements ReaderHub {
  readonly simulated = true;
  readers: readonly SimulatedReader[] = [];
  readonly #changed = (): void => void this.emit("change");

  constructor(readers: readonly SimulatedReader[] = []) {
    super();
    for (const reader of readers) this.plug(reader);
  }

  plug(reader: SimulatedReader): void {
    this.readers = [...this.readers, reader.on("change", this.#changed)];
    this.#changed();
  }

  unplug(reader: SimulatedReader): void {
    this.readers = this.readers.filter((other) => other !== reader);
    reader.remove();
    reader.off("change", this.#changed);
  }

  async close(): Promise<void> {
    for (const reader of this.readers) reader.off("change", this.#changed);
    this.readers = [];
  }
}

/** A station whose only readers are these. */
export function simulatedStation(...readers: SimulatedReader[]): Station {
  return new Station(new SimulatedHub(readers));
}
