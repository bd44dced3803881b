import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as delay } from "node:timers/promises";
import { findBrowsers } from "../simulators/phone/browser/findBrowser.js";
import { findPhp } from "../simulators/phone/virtual/findPhp.js";
import { packagePath } from "../src/packagePath.js";
import { temporaryFolder } from "../src/process/leftovers.js";
import { type Benchmark, comparison, median, scaled } from "./benchmark.js";
import { timeLabRun, timeScript } from "./labRun.js";
import { releasedBuild } from "./released.js";

const ROUNDS = scaled(5);
const EXAMPLE = packagePath("examples/laravel-app");
/** A person reads a verdict before the next save. */
const READING_MS = 2_000;
const TEST = `import { expect, test } from "pushtap/harness";
test("an order opens", async ({ phone }) => {
  await phone.visit("/orders/42");
  await expect(phone).toShow("Order 42");
});
`;

const RESET_TEST = `import { writeFileSync } from "node:fs";
import { test } from "pushtap/harness";
test("the app is reset", async ({ phone }) => {
  const seconds = [];
  while (seconds.length < ${ROUNDS}) {
    const start = performance.now();
    await phone.reset();
    seconds.push((performance.now() - start) / 1000);
  }
  writeFileSync(new URL("resets.json", import.meta.url), JSON.stringify(seconds));
});
`;

/** The median time from a save of each file to the verdict. */
async function rerunSeconds(app: string, flags: string[], files: string[]): Promise<number[]> {
  const args = [packagePath("dist/cli/main.js"), "lab:run", "--json", "--watch", ...flags];
  const child = spawn(process.execPath, args, { cwd: app, stdio: ["ignore", "pipe", "ignore"] });
  const verdicts = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const passes = async (): Promise<void> => {
    const { value } = await verdicts.next();
    if (JSON.parse(value).passed !== 1) throw new Error(`The page test did not pass: ${value}`);
  };
  try {
    await passes();
    const medians: number[] = [];
    for (const file of files) {
      const samples: number[] = [];
      while (samples.length < ROUNDS) {
        await delay(READING_MS);
        const start = performance.now();
        appendFileSync(file, "\n");
        await passes();
        samples.push((performance.now() - start) / 1000);
      }
      medians.push(median(samples));
    }
    return medians;
  } finally {
    child.kill("SIGINT");
    await once(child, "exit");
  }
}

const benchmark: Benchmark = async function* () {
  const { path: app, remove } = temporaryFolder("pushtap-bench-");
  try {
    cpSync(EXAMPLE, app, { recursive: true });
    const test = join(app, "page.test.ts");
    writeFileSync(test, TEST);
    const flags = ["--virtual", "--app", app, "--phone", "virtual-android", test];
    const programs = [(await findPhp(process.env)).path, ...findBrowsers(process.env)];
    const [ours, bare]: [number[], number[]] = [[], []];
    while (ours.length < ROUNDS) {
      bare.push((await timeScript([packagePath("dist/bench/barePlaywright.js"), app, ...programs])).seconds);
      ours.push((await timeLabRun(flags)).seconds);
    }
    const command = median(ours);
    yield comparison("One page test, against a bare Playwright script", command, median(bare), "s", {
      atMost: 2,
    });

    const [afterTest = 0, afterApp = 0] = await rerunSeconds(app, flags, [test, join(app, "routes/web.php")]);
    for (const [saved, seconds] of [
      ["the test", afterTest],
      ["the app", afterApp],
    ] as const)
      yield comparison(`A rerun after a save of ${saved}, against that command`, seconds, command, "s", {
        atMost: 0.33,
      });

    writeFileSync(test, RESET_TEST);
    await timeLabRun(flags);
    const reset = median(JSON.parse(readFileSync(join(app, "resets.json"), "utf8")));
    yield comparison("phone.reset() until the first page shows, against that command", reset, command, "s");
  } finally {
    remove();
  }

  const suites = ["--virtual", "--app", EXAMPLE];
  const [today, released] = [await timeLabRun(suites), await timeLabRun(suites, releasedBuild("730c76c"))];
  const measure = `The built-in suites on both phones (${today.passed} passed), against commit 730c76c (${released.passed})`;
  yield comparison(measure, today.seconds, released.seconds, "s", { atMost: 0.5 });
};

export default benchmark;
