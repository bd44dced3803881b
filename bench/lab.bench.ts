import type { Lab } from "../harness/lab/lab.js";
import { PhoneTest } from "../harness/phones/phoneTest.js";
import { withHealthyPhone, withRig } from "../harness/run/withPhone.js";
import { openSimulatedLab } from "../harness/simulated/simulatedLab.js";
import { type Simulator, startSimulator } from "../harness/simulated/simulator.js";
import { openVirtualLab } from "../harness/simulated/virtualLab.js";
import { packagePath } from "../src/packagePath.js";
import { type Benchmark, type Figure, median, percentile } from "./benchmark.js";
import { timeLabRun } from "./labRun.js";
import { shardRatios } from "./labShard.js";

const SAMPLES = 25;
const EVENT = "App\\Events\\SyncNeeded";
const EXAMPLE = packagePath("examples/laravel-app");

/** From the call of `push.send` to the passed assertion. */
async function pushTimes(test: PhoneTest, isInFront: boolean): Promise<number[]> {
  const { phone, push } = test;
  await test.begin();
  const token = await phone.enroll();
  if (!isInFront) await phone.kill();
  const samples: number[] = [];
  for (let id = 0; id < SAMPLES; id++) {
    const start = performance.now();
    await push.send({ to: { token }, event: EVENT, payload: { sync_id: id } });
    await phone.waitForEvent(EVENT, { sync_id: id });
    samples.push(performance.now() - start);
  }
  return samples;
}

/** The assertion is already waiting when the phone fires, at a different moment of its polling each time. */
async function lags(
  simulator: Simulator,
  udid: string,
  test: PhoneTest,
  isInFront: boolean,
): Promise<number[]> {
  const device = simulator.phones.get(udid)?.device;
  if (!device) throw new Error(`No simulated phone ${udid}`);
  await test.begin();
  if (!isInFront) await test.phone.kill();
  const samples: number[] = [];
  for (let id = 0; id < SAMPLES; id++) {
    let firedAt = 0;
    const fire = (): void => {
      firedAt = performance.now();
      device.later(() => device.fire(EVENT, { sync_id: id }));
    };
    setTimeout(fire, id * 11);
    await test.phone.waitForEvent(EVENT, { sync_id: id });
    samples.push(performance.now() - firedAt);
  }
  return samples;
}

/** Takes samples on each of the lab's phones in turn. */
async function sampled(
  lab: Lab,
  measure: string,
  maxMedianMs: number | undefined,
  take: (test: PhoneTest, udid: string) => Promise<number[]>,
): Promise<Figure> {
  const samples: number[] = [];
  for (const phone of lab.file.phones) {
    const taken = await withRig(lab, phone, (plan, services) =>
      withHealthyPhone(plan, services, (connection) => take(new PhoneTest(connection), phone.udid)),
    );
    samples.push(...taken);
  }
  const value = `median ${median(samples).toFixed(0)} ms, 95th percentile ${percentile(samples, 0.95).toFixed(0)} ms`;
  if (maxMedianMs === undefined) return { measure, value };
  return {
    measure,
    value,
    target: { text: `median at most ${maxMedianMs} ms`, met: median(samples) <= maxMedianMs },
  };
}

const benchmark: Benchmark = async function* () {
  const { seconds, passed } = await timeLabRun(["--sim"]);
  yield {
    measure: "Simulated lab, both platforms, from start to stop",
    value: `${seconds.toFixed(1)} s for ${passed} passed tests`,
    target: { text: "under 180 s", met: seconds < 180 },
  };
  const simulator = await startSimulator();
  const labs: Lab[] = [];
  try {
    yield* shardRatios(simulator);
    const simulated = await openSimulatedLab({ simulator });
    labs.push(simulated);
    const virtual = await openVirtualLab({ simulator, appFolder: EXAMPLE }, process.env);
    labs.push(virtual);
    for (const isInFront of [true, false]) {
      const state = isInFront ? "in front" : "killed";
      yield await sampled(simulated, `Event to passed assertion, simulated app ${state}`, 250, (test, udid) =>
        lags(simulator, udid, test, isInFront),
      );
      yield await sampled(
        virtual,
        `Push to passed assertion, virtual app ${state}`,
        isInFront ? 300 : undefined,
        (test) => pushTimes(test, isInFront),
      );
    }
  } finally {
    for (const each of [...labs, simulator]) await each.close();
  }
};

export default benchmark;
