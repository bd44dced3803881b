import { accessSync, constants, existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { z } from "zod";
import { dataFolder, type Environment } from "../../src/settings/environment.js";
import { ensurePrivateFolder } from "../../src/settings/privateFolder.js";
import { fileError } from "../../src/userFiles.js";
import { readStateFile, writeStateFile } from "../core/stateFile.js";
import { RECORDINGS } from "../phones/screenRecorder.js";
import { TRACES } from "../phones/tracer.js";
import { type RunResult, summarise } from "../run/results.js";
import { htmlReport } from "./html.js";
import { junitReport } from "./junit.js";

const count = z.number();

const latestSchema = z.object({
  html: z.string(),
  junit: z.string(),
  startedAt: z.string(),
  summary: z.object({
    passed: count,
    failed: count,
    skipped: count,
    simulated: z.boolean(),
    virtual: z.boolean().default(false),
    flaky: count,
    labFaults: count,
  }),
});

/** Where a run's reports are, by absolute path, and what they say. */
export type ReportFiles = z.infer<typeof latestSchema>;

const latestPath = (environment: Environment): string => join(dataFolder(environment), "latest-lab-run.json");

/** Where a run keeps the videos and traces of its failures. */
export function evidenceFolders(reportFolder: string): { recordings: string; traces: string } {
  return { recordings: resolve(reportFolder, RECORDINGS), traces: resolve(reportFolder, TRACES) };
}

/** Removes the videos and traces that the new report does not show. Any other file is left alone. */
function removeOldEvidence(folder: string, report: string): void {
  for (const name of existsSync(folder) ? readdirSync(folder) : [])
    if (/^[\da-f-]{36}\.(mp4|zip)$/.test(name) && !report.includes(name)) rmSync(join(folder, name));
}

/** Call it before the run, so that an unwritable folder is reported before any result could be lost. */
export function makeReportFolder(folder: string, environment: Environment, isVirtual = false): void {
  // A virtual run often starts in the app's folder, where it must leave nothing but its report.
  if (!isVirtual) ensurePrivateFolder(dataFolder(environment));
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  } catch (error) {
    throw fileError("write", folder, error);
  }
}

export function writeReports(run: RunResult, folder: string, environment: Environment): ReportFiles {
  const [html, junit] = [resolve(folder, "index.html"), resolve(folder, "junit.xml")];
  const page = htmlReport(run);
  writeFileSync(html, page);
  writeFileSync(junit, junitReport(run));
  for (const each of Object.values(evidenceFolders(folder))) removeOldEvidence(each, page);
  const files = { html, junit, startedAt: run.startedAt, summary: summarise(run) };
  if (!run.virtual || existsSync(dataFolder(environment))) writeStateFile(latestPath(environment), files);
  return files;
}

/** The reports of the last `lab:run` with this data folder, if they are still there. */
export function latestReport(environment: Environment): ReportFiles | undefined {
  const latest = readStateFile(latestPath(environment), latestSchema);
  return latest && existsSync(latest.html) ? latest : undefined;
}
