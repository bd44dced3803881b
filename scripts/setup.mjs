// @ts-check
/**
 * Installs what `npm run demo`, `npm test` or `npm run bench` lacks, then builds.
 * It runs before any package is installed, so it is plain JavaScript on Node alone.
 */
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline/promises";
import { fileURLToPath } from "node:url";
import { installLaravel, lacksLaravel } from "./laravel.mjs";
import { hasProgram, installCommands, systemNeeds } from "./systemNeeds.mjs";

const root = fileURLToPath(new URL("..", import.meta.url));
const testTools = join(root, "test", "tools");

/** @typedef {{ what: string, command?: string[], cwd?: string, afterwards?: () => void }} Step */

/** @param {string} message @returns {never} */
function fail(message) {
  console.error(message);
  process.exit(1);
}

const canAsk = Boolean(process.stdin.isTTY) && !process.env.CI;

/** @param {string} purpose @returns {Step[]} */
function systemSteps(purpose) {
  const missing = systemNeeds(purpose).filter((need) => !need.isMet());
  if (missing.length === 0) return [];
  const what = missing.map((need) => need.name).join(", ");
  const commands = installCommands(missing, canAsk);
  if (commands.length === 0 && purpose !== "demo")
    fail(`This needs ${what}, which neither apt nor Homebrew can install here. See docs/development.md.`);
  return commands.map((command) => ({ what, command }));
}

/**
 * A stamp in node_modules remembers the lock file and Node ABI that it was installed for.
 * @param {string} what @param {string} folder @param {string[]} command @param {boolean} isWhole @returns {Step[]}
 */
function npmSteps(what, folder, command, isWhole = true) {
  const stampFile = join(folder, "node_modules", ".pushtap-setup");
  const lock = readFileSync(join(folder, "package-lock.json"));
  const stamp = createHash("sha256").update(lock).update(process.versions.modules).digest("hex");
  if (isWhole && existsSync(stampFile) && readFileSync(stampFile, "utf8") === stamp) return [];
  return [{ what, command, cwd: folder, afterwards: () => writeFileSync(stampFile, stamp) }];
}

/**
 * Debian has no Node 24. npm's `node` package is a third party's copy, so conda-forge's build comes first.
 * @returns {Step[]}
 */
function node24Steps() {
  const prefix = join(testTools, "node24");
  if (existsSync(join(prefix, "bin", "node"))) return [];
  const command = hasProgram("micromamba")
    ? ["micromamba", "create", "-qy", "-p", prefix, "--override-channels", "-c", "conda-forge", "nodejs=24"]
    : ["npm", "install", "--global", "--prefix", prefix, "--loglevel=error", "node@24.21.0"];
  return [{ what: "Node 24, for the tests", command }];
}

/** @param {string} purpose @returns {Step[]} */
function projectSteps(purpose) {
  const install = ["npm", "ci", "--include=dev", "--loglevel=error"];
  // npm drops this optional package if it was installed before the PC/SC headers.
  const hasPcsc = existsSync(join(root, "node_modules/@pokusew/pcsclite/build/Release/pcsclite.node"));
  const steps = npmSteps("npm packages", root, install, hasPcsc || purpose !== "test");
  if (purpose === "demo") return steps;
  if (lacksLaravel())
    steps.push({ what: "Laravel 10 and 13, into test/tools and the examples", afterwards: installLaravel });
  if (purpose !== "test") return steps;
  // The drivers' install scripts only prepare for real phones, so they are not run.
  const withoutScripts = [...install, "--ignore-scripts"];
  return [
    ...steps,
    ...npmSteps("Appium's drivers, for the tests", testTools, withoutScripts),
    ...npmSteps("npm 12 and vitest 3 and 5, for the tests", join(testTools, "versions"), withoutScripts),
    ...node24Steps(),
  ];
}

/** Returns whether the step succeeded. On Windows, npm is a batch file, which needs a shell. */
function run(/** @type {Step} */ { command: [program, ...args] = [], cwd = root, afterwards }) {
  if (program) {
    const options = /** @type {const} */ ({ cwd, stdio: "inherit" });
    const { status } =
      process.platform === "win32"
        ? spawnSync([program, ...args].join(" "), { ...options, shell: true })
        : spawnSync(program, args, options);
    if (status !== 0) return false;
  }
  afterwards?.();
  return true;
}

/** @param {string} heading @param {Step[]} steps */
async function isAgreed(heading, steps) {
  if (steps.length === 0) return true;
  console.log(heading);
  for (const { what, command } of steps) console.log(`  ${what}${command ? `: ${command.join(" ")}` : ""}`);
  if (!canAsk) return true;
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  const answer = await terminal.question("Go ahead? [Y/n] ").catch(() => fail("Nothing was installed."));
  terminal.close();
  return /^(y|yes|)$/i.test(answer.trim());
}

const [major = 0, minor = 0] = process.versions.node.split(".").map(Number);
if (major < 20 || (major === 20 && minor < 19))
  fail(`pushtap needs Node 20.19 or later; this is ${process.version}.`);

const purpose = process.argv[2] ?? "demo";
const system = systemSteps(purpose);
if (purpose === "demo") {
  const hasAll = (await isAgreed("To show the queue too, set-up can install:", system)) && system.every(run);
  if (!hasAll) console.log("Going on without Redis.");
}
const steps = [...(purpose === "demo" ? [] : system), ...projectSteps(purpose)];
if (!(await isAgreed("Set-up will install:", steps))) fail("Nothing was installed.");
for (const step of [...steps, { what: "the build", command: ["npm", "run", "--silent", "build"] }]) {
  if (!run(step)) fail(`"${step.command?.join(" ")}" failed. Mend what it reports, then run this again.`);
}
