import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { startCli } from "../support/cli.js";
import { LARAVELS } from "../support/laravel.js";
import { scratchFolder } from "../support/scratch.js";
import { appWith } from "./virtualApps.js";

vi.setConfig({ testTimeout: 900_000 });
const laravel = LARAVELS.at(-1);
const RUN = ["lab:run", "--virtual", "--json", "--timeout", "60"];
const suite = (tests) => `import { expect, test } from "pushtap/harness";\n${tests}`;

function runningProcesses() {
  const lines = String(execFileSync("ps", ["-A", "-ww", "-o", "pid=,ppid=,stat=,args="]))
    .trim()
    .split("\n");
  return lines
    .map((line) => /(\d+) +(\d+) +(\S+) +(.*)/.exec(line))
    .flatMap(([, pid, parent, state, command]) => (state.startsWith("Z") ? [] : { pid, parent, command }));
}

function descendantsOf(pid, all) {
  return all
    .filter(({ parent }) => parent === String(pid))
    .flatMap((child) => [child, ...descendantsOf(child.pid, all)]);
}

test.each([
  ["SIGINT", "in a test"],
  ["SIGKILL", "in a test"],
  ["SIGINT", "while the app migrates"],
])("%s %s leaves no process and no folder", async (signal, moment) => {
  const [TMPDIR, signs] = [scratchFolder(), scratchFolder()];
  const hang = `touch('${signs}/hanging'); sleep(600);`;
  const app = appWith(laravel, {
    "app/Slow.php": `namespace App; class Slow { function __construct() { ${hang} } }`,
    ...(moment !== "in a test" && { "database/migrations/2024_01_01_000000_slow.php": hang }),
    "device-tests/slow.test.ts": suite(String.raw`test("waits", async ({ phone }) => {
      await phone.kill();
      await phone.emit("App\\Slow");
      await phone.waitForEvent("App\\Slow");
    });`),
  });
  const env = { TMPDIR, PUSHTAP_PHP: laravel.php };
  const { child, finished } = startCli([...RUN, "--phone", "virtual-android", "slow.test.ts"], {
    cwd: app,
    env,
  });
  await expect.poll(() => readdirSync(signs), { timeout: 300_000 }).toEqual(["hanging"]);
  const commands = () =>
    descendantsOf(child.pid, runningProcesses())
      .map(({ command }) => command)
      .join();
  for (const program of ["--remote-debugging-pipe", "background.php"])
    await expect.poll(commands).toContain(program);
  const started = descendantsOf(child.pid, runningProcesses());

  child.kill(signal);
  await finished;
  const isOurs = ({ pid, command }) => command.includes(TMPDIR) || started.some((each) => each.pid === pid);
  await expect.poll(() => [runningProcesses().filter(isOurs), readdirSync(TMPDIR)]).toEqual([[], []]);
});
