import { join } from "node:path";
import { type Figure, whole } from "./benchmark.js";
import { runBulk, runQueued, sendArgs } from "./push/bulkRuns.js";
import { writeTokenFile } from "./push/recipients.js";
import { type Measured, Testbed } from "./push/testbed.js";

const [SMALL, LARGE] = [100_000, 1_000_000];

function memory(process: string, { peakMegabytes }: Measured): Figure {
  return {
    measure: `1,000,000 recipients: peak memory of ${process}`,
    value: `${whole(peakMegabytes)} MB`,
    target: { text: "under 250 MB", met: peakMegabytes < 250 },
  };
}

function growth(way: string, small: Measured, large: Measured): Figure {
  return {
    measure: `1,000,000 recipients ${way}: whole command, to 100,000`,
    value: `${large.seconds.toFixed(1)} against ${small.seconds.toFixed(1)} s: ${(large.seconds / small.seconds).toFixed(1)}`,
    target: { text: "at most 12", met: large.seconds <= small.seconds * 12 },
  };
}

export default async function* scale(): AsyncGenerator<Figure> {
  const testbed = await Testbed.start(50);
  try {
    const small = writeTokenFile(join(testbed.folder, "small.txt"), SMALL);
    const large = writeTokenFile(join(testbed.folder, "large.txt"), LARGE);
    const direct = await runBulk(testbed, sendArgs(large), LARGE);
    yield memory("a direct send", direct);
    yield growth("direct", await runBulk(testbed, sendArgs(small), SMALL), direct);
    const queued = await runQueued(testbed, large, LARGE);
    yield memory("the producer", queued);
    yield memory("the worker", queued.worker);
    yield growth("queued", await runQueued(testbed, small, SMALL), queued);
  } finally {
    testbed.close();
  }
}
