import { expect } from "vitest";
import { runLab } from "../../harness/run/runLab.js";

/** Runs these built-in suites on one phone. Resolves with the number that passed, and the others' reasons by name. */
export async function runBuiltInSuites({ openLab }, platform, suites, options = {}) {
  const { lab } = await openLab({ phones: [{ name: platform, platform }], ...options });
  lab.file.suites.builtIn = suites;
  const [{ tests, fault }] = (await runLab(lab)).phones;
  const withStatus = (...wanted) => tests.filter(({ status }) => wanted.includes(status));
  const reasons = (some) => Object.fromEntries(some.map(({ name, reason }) => [name, reason]));
  expect(reasons(withStatus("failed", "flaky", "lab-fault"))).toEqual({});
  expect(fault).toBeUndefined();
  return { passed: withStatus("passed").length, skipped: reasons(withStatus("skipped")) };
}

/**
 * Runs the one scenario that `filter` names on a broken app, expects the app to be blamed, and resolves with the run.
 * Most faults show as a timeout, so a short one is tried first. On a busy machine it may end a sound step instead.
 */
export async function expectCaught({ openLab }, platform, fault, filter, reason, whenDone = undefined) {
  const runWithin = async (seconds) => {
    const { lab } = await openLab({ phones: [{ name: `${fault}-${seconds}`, platform, fault }] }, whenDone);
    lab.file.timeouts.event = seconds;
    return runLab(lab, { filter });
  };
  const hurried = await runWithin(2);
  const [first] = hurried.phones[0].tests;
  const run = first?.status === "failed" && reason.test(first.reason) ? hurried : await runWithin(30);
  expect(run.phones[0].tests).toMatchObject([{ status: "failed", reason: expect.stringMatching(reason) }]);
  return run;
}
