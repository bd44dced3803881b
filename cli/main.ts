#!/usr/bin/env node
import { codeOf } from "../src/errors.js";
import { keepHeapLean } from "./leanHeap.js";
import { Output } from "./output.js";
import { report, runCommand } from "./program.js";

const argv = process.argv.slice(2);
const output = new Output(argv.includes("--json"));

// A reader such as `head` may leave before the output ends.
process.stdout.on("error", (error) => process.exit(codeOf(error) === "EPIPE" ? 0 : 1));
// Ctrl-C also ends the reader of a pipe, and the command must still finish its reports.
process.stderr.on("error", () => {});
process.on("uncaughtException", (error) => process.exit(report(error, output)));
keepHeapLean();
process.exitCode = await runCommand(argv, output, process.env);
output.endProgress();
