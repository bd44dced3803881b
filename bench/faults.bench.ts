import { type Figure, whole } from "./benchmark.js";
import { faultRun } from "./push/faultRun.js";

export default async function* faults(): AsyncGenerator<Figure> {
  const { summary, live, dead, missing, repeats, repeatBound, struck } = await faultRun({
    recipients: 200_000,
    workerKills: 5,
    redisKills: 2,
    seed: 1,
  });
  const strikes = Object.entries(struck).filter(([kind]) => kind !== "delay");
  yield {
    measure: "Faults in a send to 200,000",
    value: strikes.map(([kind, count]) => `${kind} ${whole(count)}`).join(", "),
  };
  yield {
    measure: "Live recipients missing from the inbox",
    value: whole(missing),
    target: { text: "none", met: missing === 0 },
  };
  yield {
    measure: "Counts",
    value: `${whole(summary.accepted)} accepted, ${whole(summary.dead)} dead, ${whole(summary.failed)} failed`,
    target: {
      text: "exact",
      met: summary.accepted === live && summary.dead === dead && summary.total === live + dead,
    },
  };
  yield {
    measure: "Repeats",
    value: whole(repeats),
    target: { text: `at most the ${whole(repeatBound)} in flight`, met: repeats <= repeatBound },
  };
}
