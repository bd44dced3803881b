import { afterAll, beforeAll, onTestFinished } from "vitest";
import { openConnection } from "../../harness/phones/connection.js";
import { PhoneTest } from "../../harness/phones/phoneTest.js";
import { labServices } from "../../harness/run/labServices.js";
import { openSimulatedLab } from "../../harness/simulated/simulatedLab.js";
import { startSimulator } from "../../harness/simulated/simulator.js";

export const SYNC = "App\\Events\\SyncNeeded";

/** One Appium server and emulator for all the tests of a file. */
export function sharedSimulator(start = startSimulator, open = openSimulatedLab) {
  let simulator;
  beforeAll(async () => {
    simulator = await start();
  });
  afterAll(() => simulator?.close());

  async function openLab(options = {}, whenDone = onTestFinished) {
    const lab = await open({ ...options, simulator });
    whenDone(() => lab.close());
    lab.file.timeouts.event = 30;
    const models = lab.file.phones.map(({ udid }) => simulator.phones.get(udid));
    return { lab, models };
  }

  /** One phone with a session, driven without the test runner. `next()` begins another test on it. */
  async function openPhone(
    platform,
    { timeouts, fault, troubles = [], prepare, whenDone = onTestFinished, ...options } = {},
  ) {
    const { lab, models } = await openLab(
      { ...options, phones: [{ name: platform, platform, fault }] },
      whenDone,
    );
    Object.assign(lab.file.timeouts, timeouts);
    const [[settings], [model]] = [lab.file.phones, models];
    for (const trouble of troubles) model.device.troubles.add(trouble);
    prepare?.(model);
    const rig = await lab.openRig(settings.rig);
    const connection = await openConnection(
      await lab.planFor(settings, rig),
      labServices(lab, platform, rig),
    );
    whenDone(() => connection.session?.close());
    const checkHealth = () => new PhoneTest(connection).checkHealth();
    const next = async () => {
      const test = new PhoneTest(connection);
      await test.begin();
      return test;
    };
    return { lab, model, connection, checkHealth, next };
  }

  /** A healthy phone at the start of a test. */
  async function beginTest(platform, options) {
    const opened = await openPhone(platform, options);
    await opened.checkHealth();
    const test = await opened.next();
    return { ...opened, test, phone: test.phone, push: test.push, tags: test.tags };
  }

  return { openLab, openPhone, beginTest, running: () => simulator };
}

export function failureOf(promise) {
  return promise.then(
    () => {
      throw new Error("It should have failed.");
    },
    (error) => error,
  );
}
