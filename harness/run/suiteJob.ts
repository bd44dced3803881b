import type { TaskMeta } from "vitest";
import type { CallAddress } from "../core/callAddress.js";
import type { PhonePlan } from "../phones/phonePlan.js";
import type { Attempt, TestResult } from "./results.js";

export interface Suites {
  /** The folder that `patterns` start from. */
  root: string;
  /** Absolute paths of the package's own suites. */
  builtIn: string[];
  patterns: string[];
  /** Part of a test's name, or the end of a file's. */
  filter?: string;
  retries: number;
  /** Where a failed test's screen recording goes. Without it, nothing is recorded. */
  recordings?: string;
  /** These three are as in `RunOptions`. */
  traces?: string;
  refusesOnly?: boolean;
  changed?: readonly string[];
}

/** What the lab tells the process that runs one phone's suites. */
export interface SuiteJob {
  plan: PhonePlan;
  services: CallAddress;
  suites: Suites;
  /** The phone runs only the tests that it can claim. */
  isSharded: boolean;
}

/** What the lab's process serves beside `LabServices`. */
export interface RunServices {
  /** Resolves once the phone has the app. */
  awaitInstall(): Promise<void>;
  /** For a sharded run. */
  claimTest(id: string): Promise<boolean>;
}

export type ToSuiteProcess = { job: SuiteJob } | { cancel: true };
export type FromSuiteProcess = { test: TestResult; id?: string } | { done: true; crash?: string };

/** How the fixtures hand their record of a test to the reporter. */
export interface LabMeta extends TaskMeta {
  labAttempts?: Attempt[];
}

declare module "vitest" {
  interface ProvidedContext {
    pushtap?: SuiteJob;
  }
}
