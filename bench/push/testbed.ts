import { type ChildProcess, type ChildProcessByStdio, fork, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import type { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { setTimeout as delay } from "node:timers/promises";
import { generatePrivateKey, serviceAccountFor } from "../../simulators/fcm/serviceAccount.js";
import { packagePath } from "../../src/packagePath.js";
import { printed } from "../../src/process/supervisor.js";
import type { Figure } from "../benchmark.js";
import { makeCertificate } from "./certificate.js";
import type { Usage } from "./meter.js";
import type { Arrivals } from "./minimalServer.js";

export type Settings = Record<string, string>;

export interface Measured extends Usage {
  seconds: number;
}

export interface Running {
  child: ChildProcess;
  finished: Promise<Measured>;
  /** In microseconds. */
  cpuSoFar(): Promise<number>;
  stop(): Promise<Measured>;
}

export const CLI = packagePath("dist/cli/main.js");
export const ADMIN_PEER = packagePath("dist/bench/push/adminPeer.js");
export const LIBRARY_SEND = packagePath("dist/bench/push/librarySend.js");
export const UNSTORED_API = packagePath("dist/bench/push/unstoredApi.js");
const METER = packagePath("dist/bench/push/meter.js");
const MINIMAL_SERVER = packagePath("dist/bench/push/minimalServer.js");

export function perSecond({ count, spanMs }: Arrivals): number {
  return (count * 1000) / spanMs;
}

async function ask<Answer>(child: ChildProcess, question: string): Promise<Answer> {
  child.send(question);
  return (await once(child, "message"))[0] as Answer;
}

/** A minimal TLS HTTP/2 server in another process, and a way to run measured processes against it. */
export class Testbed {
  readonly folder: string;
  readonly settings: Settings;
  readonly #server: ChildProcess;

  private constructor(folder: string, server: ChildProcess, settings: Settings) {
    this.folder = folder;
    this.#server = server;
    this.settings = settings;
  }

  /** Runs a benchmark against a server that answers each request after `delayMs`. */
  static async *run(
    delayMs: number,
    work: (testbed: Testbed) => AsyncIterable<Figure>,
  ): AsyncGenerator<Figure> {
    const folder = mkdtempSync(join(tmpdir(), "pushtap-bench-"));
    const { keyFile, certFile } = makeCertificate(folder);
    const server = fork(MINIMAL_SERVER, [keyFile, certFile, String(delayMs)]);
    const [ports] = (await once(server, "message")) as [{ http1: number; http2: number }];
    const tokenUri = `https://127.0.0.1:${ports.http1}/token`;
    const testbed = new Testbed(folder, server, {
      PATH: process.env.PATH ?? "",
      NODE_EXTRA_CA_CERTS: certFile,
      FIREBASE_CREDENTIALS: JSON.stringify(serviceAccountFor("bench", await generatePrivateKey(), tokenUri)),
      FCM_ENDPOINT: `https://127.0.0.1:${ports.http2}`,
      BENCH_HTTP1_PORT: String(ports.http1),
      PUSHTAP_RATE_LIMIT: "0",
      PUSHTAP_LOG_LEVEL: "warn",
    });
    try {
      yield* work(testbed);
    } finally {
      server.kill();
      rmSync(folder, { recursive: true, force: true });
    }
  }

  /** The settings of a private Redis that holds nothing yet. */
  freshRedis(): Settings {
    return { PUSHTAP_DATA_DIR: join(this.folder, randomUUID().slice(0, 8)) };
  }

  start(args: string[], settings: Settings = {}): Running {
    const usageFile = join(this.folder, `${randomUUID()}.json`);
    const startedAt = performance.now();
    const { BENCH_PROFILE: profiles } = process.env;
    const profiler = profiles ? ["--cpu-prof", `--cpu-prof-dir=${resolve(profiles)}`] : [];
    const child = spawn(process.execPath, [...profiler, "--import", METER, ...args], {
      stdio: ["ignore", "pipe", "pipe", "ipc"],
      cwd: this.folder,
      env: { ...this.settings, ...settings, BENCH_USAGE_FILE: usageFile },
    }) as ChildProcessByStdio<null, Readable, Readable>;
    child.stdout.setEncoding("utf8").resume();
    const finished = Promise.all([once(child, "exit"), text(child.stderr)]).then(([[code], errors]) => {
      if (code !== 0) throw new Error(`${args.join(" ")} exited with ${code}:\n${errors}`);
      return {
        ...(JSON.parse(readFileSync(usageFile, "utf8")) as Usage),
        seconds: (performance.now() - startedAt) / 1000,
      };
    });
    const stop = (): Promise<Measured> => {
      child.kill();
      return finished;
    };
    return { child, finished, stop, cpuSoFar: () => ask(child, "cpu") };
  }

  async startWorker(settings: Settings, cli = CLI): Promise<Running> {
    const worker = this.start([cli, "worker"], settings);
    await Promise.race([printed(/worker is ready/)(worker.child), worker.finished]);
    return worker;
  }

  async awaitArrivals(count: number): Promise<void> {
    while ((await ask<number>(this.#server, "count")) < count) await delay(20);
  }

  /** What arrived since the last call. */
  takeArrivals(): Promise<Arrivals> {
    return ask(this.#server, "take");
  }
}
