import { SMALL_SEND_BYTES } from "../src/fcm/request/sendJson.js";
import { Semaphore } from "./semaphore.js";

const BYTES_AT_ONCE = 2 * 1024 * 1024;

/**
 * Keeps large data out of the heap. A request's body, a job's data and a send's message or users stay as bytes or in
 * Redis until `read` gives them their turn, and are dropped when it ends. Small data never waits.
 */
export class LargeData {
  readonly #turns = new Semaphore(BYTES_AT_ONCE);

  read<Result>(bytes: number, work: () => Promise<Result>): Promise<Result> {
    return bytes > SMALL_SEND_BYTES ? this.#turns.run(bytes, work) : work();
  }
}
