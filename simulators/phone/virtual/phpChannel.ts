import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { createInterface } from "node:readline";
import { z } from "zod";
import { messageOf } from "../../../src/errors.js";
import { jsonOrUndefined } from "../../../src/jsonOrUndefined.js";

const questionSchema = z.object({
  key: z.string(),
  name: z.string(),
  args: z.record(z.string(), z.unknown()),
});

/** `line` closes when the request or the process that asks has ended. */
export type Answer = (args: Record<string, unknown>, line: Socket) => unknown;

/** What PHP can ask with `Phone::ask($name, $args)`. PHP waits for the answer. */
export type Answers = Map<string, Answer>;

export interface PhpChannel {
  port: number;
  /** Returns the key for one process, whose `own` answers win over the shared ones until it is dismissed. */
  admit(own: Record<string, Answer>): { key: string; dismiss(): void };
  close(): void;
}

/** Answers PHP's questions on loopback, each with one line of JSON, for whoever holds a key. */
export async function openChannel(shared: Answers, log: (line: string) => void): Promise<PhpChannel> {
  const admitted = new Map<string, Record<string, Answer>>();
  async function answer(socket: Socket): Promise<void> {
    for await (const line of createInterface({ input: socket })) {
      const question = questionSchema.safeParse(jsonOrUndefined(line)).data;
      const own = question && admitted.get(question.key);
      if (!own) break;
      const result = await (own[question.name] ?? shared.get(question.name))?.(question.args, socket);
      socket.write(`${JSON.stringify(result ?? null)}\n`);
    }
  }
  const server = createServer({ noDelay: true }, (socket) => {
    socket.on("error", () => {});
    void answer(socket)
      .catch((error: unknown) => log(`Error: ${messageOf(error)}`))
      .finally(() => socket.destroy());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    port: (server.address() as AddressInfo).port,
    admit(own) {
      const key = randomUUID();
      admitted.set(key, own);
      return { key, dismiss: () => admitted.delete(key) };
    },
    close: () => void server.close(),
  };
}
