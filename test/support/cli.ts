import { execFile, spawn } from "node:child_process";
import { expect, onTestFinished } from "vitest";
import { packagePath } from "../../src/packagePath.js";
import { scratchFolder } from "./scratch.js";

/** The developer's own settings must never reach a test. */
const OWN_SETTINGS =
  /^(FIREBASE_|GOOGLE_|FCM_|REDIS_|PUSHTAP_|VITEST|npm_(package|lifecycle|config_local_prefix))/;

/** Nor may a test reach the developer's phones. There is no adb and no usbmuxd at these paths. */
const NO_PHONES = {
  ANDROID_HOME: packagePath("test/support/no-sdk"),
  USBMUXD_SOCKET_ADDRESS: packagePath("test/support/no-usbmuxd"),
};

export function cleanEnvironment(settings = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !OWN_SETTINGS.test(name));
  return { ...Object.fromEntries(inherited), ...NO_PHONES, ...settings };
}

/** Starts the built CLI. It is ended with the current test. `input: null` leaves stdin open. */
export function startCli(args, { env = {}, cwd = scratchFolder(), input = "" } = {}) {
  const child = spawn(process.execPath, [packagePath("dist/cli/main.js"), ...args], {
    cwd,
    env: cleanEnvironment(env),
  });
  const seen = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      seen[name] += text;
    });
  }
  child.stdin.on("error", () => {});
  if (input !== null) child.stdin.end(input);

  const finished = new Promise((resolve) => {
    child.on("close", (code, signal) =>
      resolve({ code, signal, ...seen, json: () => JSON.parse(seen.stdout) }),
    );
  });
  onTestFinished(async () => {
    child.kill("SIGTERM");
    const killer = setTimeout(() => child.kill("SIGKILL"), 10_000);
    await finished;
    clearTimeout(killer);
  });
  const printed = (pattern) => expect.poll(() => seen.stdout + seen.stderr).toMatch(pattern);
  return { child, seen, finished, printed };
}

/** Runs the built CLI to its end: `{ code, stdout, stderr, json() }`. */
export function runCli(args, options) {
  return startCli(args, options).finished;
}

/** Runs shell lines, stopping at the first that fails. Resolves with their stdout, or rejects with all that they printed. */
export function shell(lines, { cwd, env = {} }) {
  return new Promise((resolve, reject) => {
    const options = { cwd, env: cleanEnvironment(env), maxBuffer: 2 ** 24 };
    execFile("bash", ["-ec", lines], options, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
    ).stdin.end();
  });
}
