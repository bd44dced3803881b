import { chmodSync, cpSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../src/packagePath.js";
import { shell } from "../support/cli.js";
import { LARAVELS } from "../support/laravel.js";
import { startQueue } from "../support/push.js";
import { scratchFolder } from "../support/scratch.js";
import { PAGES, textOf } from "./pages.js";

/** `npx pushtap` is this checkout's build. */
const NPX = 'npx() { [ "$1" = pushtap ] && shift && node node_modules/pushtap/dist/cli/main.js "$@"; }';
const ADB_WITHOUT_PHONES =
  '#!/bin/sh\n[ "$1" = version ] && echo "Android Debug Bridge version 1.0.41" || echo "List of devices attached"';
const HARNESS = 'import { expect, test } from "pushtap/harness";';
/** test/docs/tutorial.slow.test.ts follows the tutorial, whose steps need a person. */
const SELF_CONTAINED = PAGES.filter((page) => page !== "docs/tutorial.md");

/** Blocks marked `sh` and `ts` run. One that needs hardware, a server or a user's file is marked `console`. */
function blocksOf(page, language) {
  return [...textOf(page).matchAll(/^```(\w+)\n(.*?)^```$/gms)]
    .filter(([, marked]) => marked === language)
    .map(([, , code]) => code);
}

/** A user's project with the package and its examples, the emulator, Redis and a worker. */
async function project() {
  const { env, addWorker } = await startQueue({}, { projects: ["example-shop"] });
  await addWorker();
  const cwd = scratchFolder({ "package.json": '{"type":"module"}' });
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(packagePath("."), join(cwd, "node_modules/pushtap"));
  symlinkSync(packagePath("node_modules/@types"), join(cwd, "node_modules/@types"));
  cpSync(packagePath("examples"), join(cwd, "examples"), { recursive: true });
  const ANDROID_HOME = scratchFolder({ "platform-tools/adb": ADB_WITHOUT_PHONES });
  chmodSync(join(ANDROID_HOME, "platform-tools/adb"), 0o755);
  const settings = { ...env, ANDROID_HOME, PUSHTAP_LAB_DIR: join(cwd, "lab-state") };
  return { cwd, run: (lines) => shell(`${NPX}\n${lines}`, { cwd, env: settings }) };
}

async function runPrograms({ cwd, run }, programs) {
  for (const [index, code] of programs.entries()) writeFileSync(join(cwd, `example${index}.ts`), code);
  await run(
    `"${packagePath("node_modules/.bin/tsc")}" *.ts --strict --skipLibCheck --module nodenext --types node`,
  );
  await run('for program in example*.js; do node "$program"; done');
}

const isSuite = (code) => /^test\(/m.test(code);
const programsOf = (page) => blocksOf(page, "ts").filter((code) => !isSuite(code));

test.each(SELF_CONTAINED.filter((page) => blocksOf(page, "sh").length + programsOf(page).length > 0))(
  "the examples of %s run",
  async (page) => {
    const user = await project();
    const commands = blocksOf(page, "sh").join("");
    if (commands) expect(await user.run(commands)).not.toBe("");
    const programs = programsOf(page);
    if (programs.length > 0) await expect(runPrograms(user, programs)).resolves.toBeUndefined();
  },
);

test("the lab tests in the docs pass on a virtual phone with the example app", async () => {
  const { cwd, run } = await project();
  const suites = SELF_CONTAINED.flatMap((page) => blocksOf(page, "ts")).filter(isSuite);
  writeFileSync(
    join(cwd, "docs.test.ts"),
    [HARNESS, ...suites.map((code) => code.replace(HARNESS, ""))].join("\n"),
  );
  const results = await run(
    `PUSHTAP_PHP="${LARAVELS[0].php}" npx pushtap lab:run --virtual --app examples/laravel-app --phone virtual-android docs.test.ts --timeout 60 --json`,
  );
  expect(JSON.parse(results)).toMatchObject({ passed: suites.length, failed: 0 });
});
