import { isAbsolute, relative, resolve } from "node:path";
import { stripVTControlCharacters } from "node:util";
import type { TestError } from "vitest";
import { createVitest, type Reporter, type TestCase, type TestModule, type Vitest } from "vitest/node";
import { messageOf } from "../../src/errors.js";
import { packagePath } from "../../src/packagePath.js";
import { statusOf, type TestResult } from "./results.js";
import type { FromSuiteProcess, LabMeta, SuiteJob, Suites, ToSuiteProcess } from "./suiteJob.js";

// The entry of the child process that runs one phone's suites. Each phone needs its own process, because
// vitest changes the environment, exit code and signal handlers, and runs either all files in parallel or none.

const SUITE_FILE = /\.[cm]?[jt]s$/;

const MAX_DIFF_CHARS = 20_000;

const ONLY_ADVICE = /^\[Vitest\] Unexpected \.only.*/;
const ONLY_REFUSED = "In CI, .only is refused, because it leaves the other tests out. Remove it.";

const escapeRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

function send(message: FromSuiteProcess): Promise<unknown> {
  return new Promise((sent) => process.send?.(message, sent));
}

function fileLabel({ moduleId }: TestModule, { root }: Suites): string {
  const builtIn = relative(packagePath("dist/device-tests"), moduleId);
  return builtIn.startsWith("..") ? relative(root, moduleId) : `pushtap/${builtIn}`;
}

/** The innermost line of the user's own code, which may be in a helper of the test. */
function detailsOf(
  error: TestError | undefined,
  module: TestModule,
  firstLine?: number,
): Pick<TestResult, "diff" | "place"> {
  const isOwn = (file: string): boolean =>
    file === module.moduleId ||
    (isAbsolute(file) &&
      !file.includes("/node_modules/") &&
      relative(packagePath("dist"), file).startsWith(".."));
  const frame = error?.stacks?.find(({ file }) => isOwn(file));
  const { file = module.moduleId, line = firstLine } = frame ?? {};
  return {
    diff: error?.diff && stripVTControlCharacters(error.diff).slice(0, MAX_DIFF_CHARS),
    place: line ? { file: resolve(file), line } : undefined,
  };
}

function resultOf(test: TestCase, suites: Suites): TestResult {
  const result = test.result();
  const { labAttempts: attempts = [] }: LabMeta = test.meta();
  const durationMs = Math.round(test.diagnostic()?.duration ?? 0);
  const details = detailsOf(result.errors?.at(-1), test.module, test.location?.line);
  const known = {
    file: fileLabel(test.module, suites),
    name: test.fullName,
    durationMs,
    attempts,
    ...details,
  };
  if (result.state === "skipped") return { ...known, status: "skipped", reason: result.note };
  if (test.options.fails && result.state === "passed") {
    // The failure was expected, unless it was the lab's.
    const failed = statusOf(false, attempts);
    return { ...known, ...(failed.status === "lab-fault" ? failed : { status: "passed" }) };
  }
  const { status, reason } = statusOf(result.state === "passed", attempts);
  // A test that takes no phone records no attempts.
  const isFlaky = status === "passed" && test.diagnostic()?.flaky;
  return {
    ...known,
    status: isFlaky ? "flaky" : status,
    reason: reason ?? result.errors?.at(-1)?.message.replace(ONLY_ADVICE, ONLY_REFUSED),
  };
}

function reporterFor(suites: Suites, names: RegExp | undefined): Reporter {
  const failure = (file: string, name: string, reason: string, details = {}): Promise<unknown> =>
    send({ test: { file, name, status: "failed", reason, durationMs: 0, attempts: [], ...details } });
  const reported = new Set<string>();
  return {
    async onTestCaseResult(test) {
      reported.add(test.id);
      const isWanted = test.result().state !== "skipped" || (names?.test(test.fullName) ?? true);
      if (isWanted && !isCancelled) await send({ test: resultOf(test, suites), id: test.id });
    },
    async onTestModuleEnd(module) {
      const file = fileLabel(module, suites);
      // vitest fails a test that is marked `only` without running it, and then tells no reporter.
      for (const test of module.children.allTests("failed"))
        if (!reported.has(test.id)) await send({ test: resultOf(test, suites), id: test.id });
      for (const part of [module, ...module.children.allSuites()]) {
        for (const error of part.errors())
          await failure(
            file,
            `${file} loads and sets up`,
            error.message.replace(ONLY_ADVICE, ONLY_REFUSED),
            detailsOf(error, module),
          );
      }
    },
    async onTestRunEnd(_, unhandled) {
      for (const { message } of unhandled) await failure("", "no error escapes the tests", message);
    },
    onUserConsoleLog: ({ content }) => void process.stdout.write(stripVTControlCharacters(content)),
  };
}

let vitest: Vitest | undefined;
let isCancelled = false;

async function run(job: SuiteJob): Promise<void> {
  const { root, builtIn, patterns, filter = "", retries } = job.suites;
  const fileEnding = SUITE_FILE.test(filter) ? filter.replace(/^\.\//, "").replace(SUITE_FILE, "") : "";
  const names =
    filter && !fileEnding ? new RegExp(escapeRegExp(filter).replaceAll(" > ", " (> )?"), "i") : undefined;
  const testTimeout = job.plan.timeouts.test * 1000;
  vitest = await createVitest(
    "test",
    {
      config: false,
      root,
      watch: false,
      include: patterns,
      pool: "threads",
      maxWorkers: 1,
      maxConcurrency: 1,
      isolate: false,
      cache: false,
      allowOnly: !job.suites.refusesOnly,
      includeTaskLocation: true,
      runner: job.isSharded ? packagePath("dist/harness/run/shardRunner.js") : undefined,
      testNamePattern: names,
      retry: retries,
      testTimeout,
      hookTimeout: testTimeout,
      expect: { poll: { timeout: job.plan.timeouts.event * 1000 } },
      provide: { pushtap: job },
      reporters: [reporterFor(job.suites, names)],
      // Node loads this package itself, so built-in suites and the user's share one harness.
      server: {
        deps: { external: [new RegExp(`^${escapeRegExp(packagePath("dist").replaceAll("\\", "/"))}/`)] },
      },
    },
    {
      resolve: { alias: { "pushtap/harness": packagePath("dist/harness/index.js") } },
      // The root is often a Laravel app, whose Vite and PostCSS settings must not apply to the suites.
      envDir: false,
      publicDir: false,
      css: { postcss: {} },
    },
  );
  // vitest 4.1 renamed this method.
  await (vitest.standalone ?? vitest.init).call(vitest);
  const project = vitest.getRootProject();
  // vitest's own search never looks inside node_modules, where the built-in suites are.
  const files = [
    ...builtIn.map((file) => project.createSpecification(file)),
    ...(patterns.length > 0 ? await vitest.globTestSpecifications() : []),
  ].filter(({ moduleId }) => moduleId.replace(SUITE_FILE, "").endsWith(fileEnding));
  const changed = files.filter(({ moduleId }) => job.suites.changed?.includes(resolve(moduleId)));
  const chosen = changed.length === job.suites.changed?.length ? changed : files;
  if (chosen.length > 0 && !isCancelled) await vitest.runTestSpecifications(chosen);
  // Closing ends the Appium session, before the lease is given up. Without one it is quicker to be killed.
  if (!job.plan.virtual) await vitest.close();
}

process.on("message", (message: ToSuiteProcess) => {
  if ("cancel" in message) {
    isCancelled = true;
    void vitest?.cancelCurrentRun("keyboard-input");
    return;
  }
  void run(message.job).then(
    () => send({ done: true }),
    (error: unknown) => send({ done: true, crash: messageOf(error) }),
  );
});
// The lab's process holds the phone's lease, so the tests must not outlive it.
process.on("disconnect", () => process.exit(1));
