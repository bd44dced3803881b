import { Command } from "commander";
import { expect, test } from "vitest";
import { eventCommands } from "../../cli/events/commands.js";
import { labCommands } from "../../cli/lab/commands.js";
import { nfcCommands } from "../../cli/nfc/commands.js";
import { pushCommands } from "../../cli/push/commands.js";
import { systemCommands } from "../../cli/system/commands.js";
import { packageVersion } from "../../src/packagePath.js";
import { runCli } from "../support/cli.js";

const commands = [pushCommands, nfcCommands, labCommands, eventCommands, systemCommands].flat();

test.each(commands)(
  "$name declares its flags, and its first example begins with its name",
  async ({ name, load }) => {
    const { default: module } = await load();
    module.declare(new Command(name));
    expect(module.examples[0]).toMatch(new RegExp(`^${name}( |$)`));
  },
);

test("--help shows a command's examples", async () => {
  const { code, stdout } = await runCli(["fcm:send", "--help"]);
  expect(code).toBe(0);
  expect(stdout).toContain("Examples:\n  pushtap fcm:send");
});

test("--version names the release", async () => {
  expect((await runCli(["--version"])).stdout).toBe(`${packageVersion()}\n`);
});

test.each(commands)("the summary of $name starts with a capital and has no full stop", ({ summary }) => {
  expect(summary).toMatch(/^[A-Z][a-z]+ .*[^.]$/);
});

test("without a command, the help lists them all", async () => {
  const { code, stdout } = await runCli([]);
  expect(code).toBe(0);
  for (const { name } of commands) expect(stdout).toContain(`  ${name} `);
});

test.each([
  [["fcm:sned"], "Did you mean fcm:send?"],
  [["fcm:send", "token", "--titel", "x"], "Did you mean --title?"],
  [["queue:cancel", "a", "b"], "but got 2. See"],
  [["queue:cancel"], "missing required argument 'id'"],
])("%j is refused with a hint", async (args, hint) => {
  const result = await runCli([...args, "--json"]);
  expect(result.code).toBe(2);
  expect(result.json().error).toEqual({ code: "USAGE", message: expect.stringContaining(hint) });
});
