import { join } from "node:path";
import { type Benchmark, comparison, type Figure, median, scaled, whole } from "./benchmark.js";
import { apiRate } from "./push/api.js";
import { runQueued, sendArgs, templateArgs } from "./push/bulkRuns.js";
import { benchToken, NOTIFICATION, personalBody, writeOrderFile, writeTokenFile } from "./push/recipients.js";
import { Testbed } from "./push/testbed.js";

const MESSAGES = scaled(100_000);
const ROUNDS = 3;

/** Takes turns between a personal send and a broadcast, and compares their medians. */
async function toBroadcast(
  way: string,
  personal: () => Promise<number>,
  broadcast: () => Promise<number>,
): Promise<Figure> {
  const [ours, plain]: [number[], number[]] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    ours.push(await personal());
    plain.push(await broadcast());
  }
  const measure = `${whole(MESSAGES)} different messages by ${way}, queued, to a broadcast`;
  return comparison(measure, median(ours), median(plain), "a second", { atLeast: 0.75 });
}

async function* personal(testbed: Testbed): AsyncGenerator<Figure> {
  const tokens = Array.from({ length: MESSAGES }, (_, index) => benchToken(index));
  const each = tokens.map((token, index) => ({ token, body: personalBody(index) }));
  yield await toBroadcast(
    "`each`",
    () => apiRate(testbed, { to: { each }, title: NOTIFICATION.title }, MESSAGES),
    () => apiRate(testbed, { to: { tokens }, ...NOTIFICATION }, MESSAGES),
  );

  const orders = writeOrderFile(join(testbed.folder, "orders.csv"), MESSAGES);
  const list = writeTokenFile(join(testbed.folder, "tokens.txt"), MESSAGES);
  const commandRate = async (args: string[]): Promise<number> =>
    MESSAGES / (await runQueued(testbed, args, MESSAGES)).seconds;
  yield await toBroadcast(
    "`--template`",
    () => commandRate(templateArgs(orders)),
    () => commandRate(sendArgs(list)),
  );
}

export default (() => Testbed.run(0, personal)) satisfies Benchmark;
