import { Redis } from "ioredis";

/**
 * Writes the commands of one turn of the event loop in one system call, which Redis also reads, logs and answers
 * in one. Unlike ioredis's auto-pipelining it never holds a command back for an earlier one's answer.
 */
export class BatchingRedis extends Redis {
  override sendCommand(...args: Parameters<Redis["sendCommand"]>): unknown {
    const { stream } = this;
    if (this.status === "ready" && stream.writableCorked === 0) {
      stream.cork();
      setImmediate(() => stream.uncork());
    }
    return super.sendCommand(...args);
  }
}
