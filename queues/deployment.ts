/** One Redis belongs to one deployment. It remembers the Firebase project behind each project's name. */
import { randomUUID } from "node:crypto";
import type { Redis } from "ioredis";
import { InputError } from "../src/errors.js";
import type { ServiceAccount } from "../src/fcm/account/credentials.js";
import type { Projects } from "../src/fcm/account/projects.js";
import type { Environment } from "../src/settings/environment.js";
import { FORMAT_VERSION, keys } from "./keys.js";
import type { Log } from "./log.js";
import { luaScript } from "./redis/script.js";

/** The field that tells this data from whatever takes its place after a flush. */
const DATA_ID = "id";
const EMULATED = " in the emulator";
const WATCH_EVERY_MS = 1_000;
const DATA_GONE =
  "ALL DEVICES AND SENDS ARE GONE from Redis. It was flushed, as Laravel's cache:clear does, or it restarted without persistence. " +
  'Run "pushtap doctor" for the cause, and restore the devices with "pushtap devices:import".';

/** The API and the worker of one process share a log, which reports a loss once. */
const lossesLogged = new WeakMap<Log, string | undefined>();

const replaceField = luaScript("claimDeployment", { evenWhenFull: true });

function identityOf(account: ServiceAccount): string {
  return account.projectId + ("isEmulated" in account && account.isEmulated ? EMULATED : "");
}

/** A project gives way to a more real one. By Firebase's convention, an id that starts with `demo-` is nobody's. */
function realness(identity: string): number {
  if (!identity.endsWith(EMULATED)) return 2;
  return identity.startsWith("demo-") ? 0 : 1;
}

export class Deployment {
  /** Resolves with the reason if another deployment takes this Redis over. The process must then stop. */
  readonly displaced: Promise<InputError>;
  #displace: (reason: InputError) => void = () => {};
  #dataId: string | undefined;
  readonly #redis: Redis;
  readonly #place: string;
  /** This process's projects, by name. */
  readonly #identities: [name: string, identity: string][];
  readonly #previousIds: string[];

  constructor(redis: Redis, place: string, projects: Projects, environment: Environment) {
    this.#redis = redis;
    this.#place = place;
    this.displaced = new Promise((resolve) => {
      this.#displace = resolve;
    });
    this.#identities = projects.readableAccounts().map(([name, account]) => [name, identityOf(account)]);
    this.#previousIds = environment.PUSHTAP_PREVIOUS_FIREBASE_PROJECT?.trim().split(/\s*,\s*/) ?? [];
  }

  /** Throws if this Redis belongs to other Firebase projects. It writes nothing. */
  async check(): Promise<void> {
    this.#changesTo(await this.#redis.hgetall(keys.deployment));
  }

  /** Checks, and records this process's projects. */
  async claim(): Promise<void> {
    for (;;) {
      const stored = await this.#redis.hgetall(keys.deployment);
      const changes = this.#changesTo(stored);
      const id = stored[DATA_ID];
      if (id === undefined) changes.push([DATA_ID, randomUUID()]);
      if (changes.length === 0) {
        this.#dataId = id;
        return;
      }
      for (const [field, value] of changes)
        await replaceField(this.#redis, FORMAT_VERSION, field, stored[field] ?? "", value);
    }
  }

  /** Claims again every second while the connection is open, and logs it if the data has been replaced. */
  watch(log: Log): void {
    const look = async (): Promise<void> => {
      const before = this.#dataId;
      // An outage is the monitor's to report.
      const refusal = await this.claim().catch((error: unknown) => error);
      if (refusal instanceof InputError) {
        log.error({ message: refusal.message }, "another deployment has taken this Redis over; stopping");
        this.#displace(refusal);
        return;
      }
      if (this.#dataId !== before && lossesLogged.get(log) !== this.#dataId) {
        lossesLogged.set(log, this.#dataId);
        log.error({ place: this.#place }, DATA_GONE);
      }
      if (this.#redis.status !== "end") setTimeout(look, WATCH_EVERY_MS).unref();
    };
    setTimeout(look, WATCH_EVERY_MS).unref();
  }

  #changesTo(stored: Record<string, string>): [field: string, value: string][] {
    return this.#identities.flatMap(([name, ours]): [string, string][] => {
      const field = `project:${name}`;
      const theirs = stored[field];
      if (theirs === ours) return [];
      const theirId = theirs?.replace(EMULATED, "") ?? "";
      if (!theirs || realness(ours) > realness(theirs) || this.#previousIds.includes(theirId))
        return [[field, ours]];
      throw new InputError(
        "OTHER_DEPLOYMENT",
        `The data in ${this.#place} belongs to the Firebase project ${theirs}, but this process has ${ours} as its project "${name}". ` +
          "Give each deployment its own database in PUSHTAP_REDIS_URL. " +
          `Only if this deployment is replacing that one, set PUSHTAP_PREVIOUS_FIREBASE_PROJECT=${theirId}.`,
      );
    });
  }
}
