import type { ChildProcess } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { packagePath } from "../../../packagePath.js";
import { SupervisedChild } from "../../../process/supervisor.js";
import { type Card, CardError, type Reader, type ReaderHub, type ReaderProblem } from "../readerHub.js";
import type { CardAction, HelperMessage, HelperRequest, ReaderSnapshot } from "./messages.js";
import { kernelDriverProblem, readerProblem } from "./problems.js";
import { SHARING_VIOLATION } from "./slot.js";

/** On Linux the helper has seen the service's socket answer, so silence there is more likely a busy machine. */
const CONNECT_DEADLINE_MS = process.platform === "linux" ? 8_000 : 4_000;
const ANSWER_DEADLINE_MS = 15_000;
/** SCARD_W_UNPOWERED_CARD and SCARD_W_RESET_CARD: the card is there, but has lost its state. */
const CARD_WAS_RESET = /0x8010006[78]/i;

export interface PcscOptions {
  /** The helper's environment. `PCSCLITE_CSOCK_NAME` in it names another pcscd. */
  env?: NodeJS.ProcessEnv;
}

/** The readers of the PC/SC service, reached through a supervised helper process. */
class PcscHub extends EventEmitter<{ change: [] }> implements ReaderHub {
  readonly simulated = false;
  readers: readonly Reader[] = [];
  problem: ReaderProblem | undefined;
  readonly #helper: SupervisedChild;
  readonly #pending = new Map<number, (outcome: Buffer | CardError) => void>();
  #cards = new Map<number, Card>();
  #requests = 0;
  #connectDeadline: NodeJS.Timeout | undefined;

  constructor({ env }: PcscOptions) {
    super();
    this.#helper = new SupervisedChild({
      name: "The PC/SC helper",
      command: process.execPath,
      args: [packagePath("dist/src/nfc/readers/pcsc/helper.js"), String(process.pid)],
      env,
      ipc: true,
      maxRestarts: Number.POSITIVE_INFINITY,
      graceMs: 500,
      ready: async (child) => child.on("message", (message: HelperMessage) => this.#hear(message, child)),
      onCrash: ({ message }) => {
        // SIGKILL is how the helper is ended, by itself or by this hub, when the service fails it.
        const detail = message.includes("SIGKILL") ? undefined : message.split("\n")[0];
        this.#lose(this.problem ?? readerProblem("noService", detail));
      },
    });
  }

  async start(): Promise<void> {
    await Promise.all([once(this, "change"), this.#helper.start()]);
  }

  async close(): Promise<void> {
    await this.#helper.stop();
    this.#lose(this.problem);
  }

  #hear(message: HelperMessage, child: ChildProcess): void {
    if (message.type === "answer") {
      this.#pending.get(message.id)?.(Buffer.from(message.data, "hex"));
    } else if (message.type === "failure") {
      const kind = SHARING_VIOLATION.test(message.message)
        ? "busy"
        : CARD_WAS_RESET.test(message.message)
          ? "reset"
          : "removed";
      this.#pending.get(message.id)?.(new CardError(kind, message.message));
    } else if (message.type === "connecting") {
      this.#connectDeadline = setTimeout(() => child.kill("SIGKILL"), CONNECT_DEADLINE_MS);
    } else if (message.type === "readers") {
      this.#list(message.readers);
    } else {
      const problem = readerProblem(message.reason, message.detail);
      if (problem.message !== this.problem?.message) this.#lose(problem);
    }
  }

  #list(snapshots: ReaderSnapshot[]): void {
    clearTimeout(this.#connectDeadline);
    const known = this.#cards;
    this.#cards = new Map();
    this.readers = snapshots.map(({ name, card }) => {
      if (card) this.#cards.set(card.stay, known.get(card.stay) ?? this.#card(name, card.stay, card.atr));
      return { name, card: card && this.#cards.get(card.stay) };
    });
    this.problem = snapshots.length > 0 ? undefined : (kernelDriverProblem() ?? readerProblem("noReader"));
    this.emit("change");
  }

  #lose(problem: ReaderProblem | undefined): void {
    clearTimeout(this.#connectDeadline);
    for (const settle of this.#pending.values())
      settle(new CardError("removed", "the PC/SC service stopped"));
    this.#cards.clear();
    this.readers = [];
    this.problem = problem;
    this.emit("change");
  }

  #card(reader: string, stay: number, atr: string): Card {
    const ask = async (action: CardAction): Promise<Buffer> => {
      if (this.#cards.get(stay) !== card) throw new CardError("removed");
      return this.#ask({ id: ++this.#requests, reader, stay, action });
    };
    const card: Card = {
      atr: Buffer.from(atr, "hex"),
      transmit: (apdu) => ask({ apdu: apdu.toString("hex") }),
      reset: async () => void (await ask("reset")),
      release: async () => void (await ask("release").catch(() => {})),
    };
    return card;
  }

  #ask(request: HelperRequest): Promise<Buffer> {
    const child = this.#helper.process;
    return new Promise((resolve, reject) => {
      // A native call that hangs cannot be cancelled; only a fresh helper gets past it.
      const deadline = setTimeout(() => child?.kill("SIGKILL"), ANSWER_DEADLINE_MS);
      this.#pending.set(request.id, (outcome) => {
        clearTimeout(deadline);
        this.#pending.delete(request.id);
        if (outcome instanceof CardError) reject(outcome);
        else resolve(outcome);
      });
      // If the helper is gone, its crash settles the request.
      child?.send(request, () => {});
    });
  }
}

/** Resolves once the readers are known, or the `problem` that hides them. It keeps trying until it is closed. */
export async function openPcscHub(options: PcscOptions = {}): Promise<ReaderHub> {
  const hub = new PcscHub(options);
  await hub.start();
  return hub;
}
