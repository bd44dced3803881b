import { afterAll, expect } from "vitest";
import { runLab } from "../../harness/run/runLab.js";
import { sharedSimulator } from "../lab/simulation.js";
import { openWireLab, startRealDrivers } from "./realDrivers.js";

/** `sharedSimulator` with the real driver of one platform. The file fails if a stand-in had to refuse a request. */
export function sharedRealDriver(platform) {
  const shared = sharedSimulator(() => startRealDrivers(platform), openWireLab);
  afterAll(() => expect(shared.running().refused, "requests that no stand-in knows").toEqual([]));
  const withWire = (opened) => ({
    ...opened,
    wire: shared.running().wires.get(opened.lab.file.phones[0].udid),
    /** Shortens the waits, for a step that must time out. Returns a function that restores them. */
    hurry() {
      const { timeouts } = opened.connection.plan;
      const usual = { ...timeouts };
      Object.assign(timeouts, { event: 0.1, screen: 0.1, quiet: 0.05 });
      return () => Object.assign(timeouts, usual);
    },
  });
  return {
    ...shared,
    openPhone: (options) => shared.openPhone(platform, options).then(withWire),
    beginTest: (options) => shared.beginTest(platform, options).then(withWire),
  };
}

export function labFault(code, message) {
  return { name: "LabFault", code, message: expect.stringMatching(message) };
}

export const NO_CAMERA = Array(4).fill("Appium cannot work a real phone's camera");

/** Resolves with the reason of each test of the core suite that did not pass. */
export async function runCore({ openLab }, platform, udid) {
  const { lab } = await openLab({ phones: [{ name: platform, platform, udid }] });
  lab.file.suites.builtIn = ["core"];
  const planFor = lab.planFor.bind(lab);
  lab.planFor = async (...args) => ({ ...(await planFor(...args)), simulated: false });
  const [{ tests }] = (await runLab(lab)).phones;
  expect(tests).toHaveLength(14);
  return tests.flatMap(({ status, reason }) => (status === "passed" ? [] : reason));
}
