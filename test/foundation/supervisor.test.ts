import { expect, onTestFinished, test } from "vitest";
import { printed, supervise } from "../../src/process/supervisor.js";

const STAY = "console.log('up'); setInterval(() => {}, 1000);";

async function start(code, more = {}) {
  const spec = { name: "The helper", command: process.execPath, args: ["-e", code], ready: printed(/up/) };
  const child = await supervise({ ...spec, firstBackoffMs: 1, ...more });
  onTestFinished(() => child.stop());
  return child;
}

test("a child that dies is started again", async () => {
  const crashes = [];
  const child = await start(STAY, {
    onCrash: (error, willRestart) => crashes.push([error.message, willRestart]),
  });
  const first = child.process;
  first.kill("SIGKILL");
  await expect.poll(() => child.process.pid).not.toBe(first.pid);
  expect(crashes).toEqual([[expect.stringContaining("The helper was ended by SIGKILL"), true]]);
});

test("a child that keeps dying is given up", async () => {
  const verdicts = [];
  await start("process.exit(3)", {
    ready: undefined,
    maxRestarts: 2,
    onCrash: (_, again) => verdicts.push(again),
  });
  await expect.poll(() => verdicts).toEqual([true, true, false]);
});

test.each([
  [{ command: "no-such-program" }, /The helper could not be run/],
  [{ args: ["-e", "process.exit(7)"] }, /The helper exited with code 7/],
  [{ ready: printed(/never/), readyTimeoutMs: 50 }, /was not ready after/],
])("a failed start is explained: %o", async (spec, message) => {
  await expect(start(STAY, spec)).rejects.toThrow(message);
});

test("stop asks first", async () => {
  const child = await start(`process.on('SIGTERM', () => process.exit(0)); ${STAY}`, { graceMs: 60_000 });
  await child.stop();
  expect(child.process.exitCode).toBe(0);
});

test("stop kills a child that will not leave", async () => {
  const child = await start(`process.on('SIGTERM', () => {}); ${STAY}`, { graceMs: 20 });
  await child.stop();
  expect(child.process.signalCode).toBe("SIGKILL");
});
