import type { StopFlag } from "../src/fcm/transport/pacer.js";

/** Limits how much work runs at once, in the order of arrival. Work that is larger than the limit runs alone. */
export class Semaphore {
  readonly #size: number;
  #free: number;
  readonly #waiting = new Set<{ amount: number; signal?: StopFlag; admit(): void }>();

  constructor(size: number) {
    this.#size = size;
    this.#free = size;
  }

  get isFull(): boolean {
    return this.#free <= 0 || this.#waiting.size > 0;
  }

  async run<Result>(size: number, work: () => Promise<Result>, signal?: StopFlag): Promise<Result> {
    const amount = Math.min(size, this.#size);
    if (signal?.aborted || (this.#waiting.size === 0 && amount <= this.#free)) this.#free -= amount;
    else await new Promise<void>((admit) => this.#waiting.add({ amount, signal, admit }));
    try {
      return await work();
    } finally {
      this.#free += amount;
      for (const next of this.#waiting) {
        if (next.amount > this.#free) break;
        this.#admit(next);
      }
    }
  }

  /** Lets in the work whose signal has aborted, since all that it has left to do is to end. */
  admitAborted(): void {
    for (const next of this.#waiting) if (next.signal?.aborted) this.#admit(next);
  }

  #admit(next: { amount: number; admit(): void }): void {
    this.#free -= next.amount;
    this.#waiting.delete(next);
    next.admit();
  }
}
