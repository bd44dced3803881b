import { expect, test } from "vitest";
import { runCli } from "../support/cli.js";
import { token } from "./files.js";

const print = (input) => runCli(["fcm:send", "--tokens", "-", "--title", "Hi", "--print"], { input });

test("the CLI adds its own flag to a table's error", async () => {
  const { stderr } = await print(`ios_token,android_token\n${token(1)},${token(2)}`);
  expect(stderr).toMatch(/"android_token"\. Choose a column .* with --column\./);
});

test("the CLI adds its own flag to a table's warning", async () => {
  const { stderr } = await print(`fcm_token,old_token\n${token(1)},\n,${token(2)}\n`);
  expect(stderr).toMatch(/Warning: Row 3 .* with --column\./);
});
