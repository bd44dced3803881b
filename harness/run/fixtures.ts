import { randomBytes } from "node:crypto";
import { test as base, inject, type TestAPI, type TestContext } from "vitest";
import { LabFault } from "../core/labFault.js";
import type { PhpException } from "../core/phoneControls.js";
import { remoteCalls } from "../host/remoteCalls.js";
import { failureFor } from "../phones/appExceptions.js";
import { openConnection, type PhoneConnection } from "../phones/connection.js";
import type { Push, Tags } from "../phones/equipment.js";
import type { LabServices } from "../phones/labServices.js";
import type { Phone } from "../phones/phone.js";
import { type Observations, PhoneTest } from "../phones/phoneTest.js";
import { ScreenRecorder } from "../phones/screenRecorder.js";
import { Tracer } from "../phones/tracer.js";
import type { Attempt } from "./results.js";
import type { LabMeta, RunServices, SuiteJob } from "./suiteJob.js";

export interface LabFixtures {
  phone: Phone;
  push: Push;
  tags: Tags;
  /** A text that no other test or attempt has, to tell this test's pushes and tags from earlier ones. */
  marker: string;
}

/** One session serves all of a phone's tests, and is replaced if it is lost. */
class SharedConnection {
  recorder: ScreenRecorder | undefined;
  tracer: Tracer | undefined;
  #connection: PhoneConnection | undefined;

  async connection(): Promise<PhoneConnection> {
    const job: SuiteJob | undefined = inject("pushtap");
    if (!job) throw new Error('Device tests need a phone. Run them with "pushtap lab:run".');
    if (this.#connection) return this.#connection;
    await remoteCalls<RunServices>(job.services).awaitInstall();
    this.#connection = await openConnection(job.plan, remoteCalls<LabServices>(job.services));
    const { recordings, traces } = job.suites;
    const { session } = this.#connection;
    this.recorder = recordings && session ? new ScreenRecorder(session, job.plan, recordings) : undefined;
    const { virtual } = this.#connection.services;
    this.tracer = traces && job.plan.virtual && virtual ? new Tracer(virtual, traces) : undefined;
    // A grid gives each session a wiped phone, whose probe is not paired yet.
    if (job.plan.isOnGrid) await new PhoneTest(this.#connection).checkHealth();
    return this.#connection;
  }

  async close(): Promise<void> {
    await this.#connection?.session?.close();
    this.#connection = undefined;
  }
}

async function findLabFault(shared: SharedConnection): Promise<LabFault | undefined> {
  try {
    await new PhoneTest(await shared.connection()).checkHealth();
    return undefined;
  } catch (error) {
    return error instanceof LabFault ? error : undefined;
  }
}

/** A failure counts as the app's only if the phone passes another health check. */
async function blame(
  error: { name?: string; code?: string; message: string },
  exceptions: readonly PhpException[],
  shared: SharedConnection,
): Promise<Attempt["failure"]> {
  if (exceptions.length > 0) {
    const { code, message } = failureFor(exceptions);
    const isConsequence = !message.includes(error.message);
    return { blame: "app", code, message: isConsequence ? `${message}\n${error.message}` : message };
  }
  const fault = error.name === LabFault.name ? error : await findLabFault(shared);
  if (!fault) return { blame: "app", message: error.message };
  await shared.close();
  return { blame: "lab", code: fault.code, message: fault.message };
}

async function beginAttempt(
  shared: SharedConnection,
  { task, skip, onTestFinished }: Lifecycle,
): Promise<PhoneTest> {
  const earlierErrors = task.result?.errors?.length ?? 0;
  let current: PhoneTest | undefined;
  onTestFinished(async () => {
    const error = task.result?.errors?.[earlierErrors];
    const recording = await shared.recorder?.stop({ isKept: error !== undefined });
    const seen = error && (await current?.evidence());
    const trace = await shared.tracer?.stop({ isKept: error !== undefined });
    const evidence = seen && { ...seen, recording, trace };
    const observations: Observations = (await current?.end()) ?? { timeline: [], events: [] };
    const failure = error && (await blame(error, observations.exceptions ?? [], shared));
    const meta: LabMeta = task.meta;
    meta.labAttempts = [...(meta.labAttempts ?? []), { ...observations, evidence, failure }];
  });
  current = new PhoneTest(await shared.connection(), (reason) => skip(reason));
  await shared.recorder?.start();
  await shared.tracer?.start(task.name);
  await current.begin();
  return current;
}

type Lifecycle = Pick<TestContext, "task" | "skip" | "onTestFinished">;

const withLab = base.extend<LabFixtures & { labConnection: SharedConnection; labAttempt: PhoneTest }>({
  labConnection: [
    // biome-ignore lint/correctness/noEmptyPattern: vitest reads a fixture's needs from this pattern
    async ({}, use) => {
      const shared = new SharedConnection();
      await use(shared);
      await shared.close();
    },
    { scope: "worker" },
  ],
  labAttempt: async ({ labConnection, task, skip, onTestFinished }, use) => {
    const attempt = await beginAttempt(labConnection, { task, skip, onTestFinished });
    await use(attempt);
    await attempt.verify();
  },
  phone: ({ labAttempt }, use) => use(labAttempt.phone),
  push: ({ labAttempt }, use) => use(labAttempt.push),
  tags: ({ labAttempt }, use) => use(labAttempt.tags),
  // biome-ignore lint/correctness/noEmptyPattern: vitest reads a fixture's needs from this pattern
  marker: ({}, use) => use(`m${randomBytes(4).toString("hex")}`),
});

export const test = withLab as unknown as TestAPI<LabFixtures>;
