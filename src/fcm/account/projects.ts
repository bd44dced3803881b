import { InputError } from "../../errors.js";
import type { Environment } from "../../settings/environment.js";
import { isMeantAsKey, readServiceAccount, type ServiceAccount, WHERE_TO_GET_A_KEY } from "./credentials.js";
import { appAccount, type EnvironmentWithApp, FIREBASE_APP } from "./firebaseApp.js";

export const DEFAULT_PROJECT = "default";

const NAMED_CREDENTIALS = /^FIREBASE_CREDENTIALS_(\w+)$/;

/** The Firebase projects of the settings: `FIREBASE_CREDENTIALS`, and `FIREBASE_CREDENTIALS_<NAME>` for each further one. */
export class Projects {
  /** One sentence for each setting that is named like a project's and holds something else. */
  readonly warnings: string[] = [];
  readonly #environment: Environment;
  /** The setting that holds each project's key, by project name. */
  readonly #settings = new Map<string, string>();
  readonly #accounts = new Map<string, ServiceAccount>();

  constructor(environment: EnvironmentWithApp) {
    this.#environment = environment;
    const main = ["FIREBASE_CREDENTIALS", "GOOGLE_APPLICATION_CREDENTIALS"].find((name) => environment[name]);
    const app = environment[FIREBASE_APP];
    if (app) this.#accounts.set(DEFAULT_PROJECT, appAccount(app, environment));
    if (app || main) this.#settings.set(DEFAULT_PROJECT, main ?? "");
    for (const [setting, value] of Object.entries(environment)) {
      const name = NAMED_CREDENTIALS.exec(setting)?.[1];
      if (!name || !value) continue;
      if (isMeantAsKey(value)) this.#settings.set(name.toLowerCase(), setting);
      else
        this.warnings.push(
          `${setting} is ignored, because it holds neither a service account key nor the path of one.`,
        );
    }
  }

  get names(): string[] {
    return [...this.#settings.keys()];
  }

  /** Resolves a project's name or Firebase id to its name. A producer that has no keys accepts any name. */
  nameOf(requested: string | undefined): string {
    const name = this.#spelled(requested);
    if (this.#settings.size === 0 || this.#settings.has(name)) return name;
    const match = this.names.find((known) => this.account(known).projectId === requested);
    if (match) return match;
    const problem = requested ? `There is no project "${requested}"` : "There is no default project";
    throw new InputError("UNKNOWN_PROJECT", `${problem}. Choose one of: ${this.names.join(", ")}.`);
  }

  /** Resolves a name for a caller without the API key. The error lists no projects, and no unknown name is accepted. */
  knownName(requested: string | undefined): string {
    const name = this.#spelled(requested);
    if (name === DEFAULT_PROJECT || this.#settings.has(name)) return name;
    throw new InputError("UNKNOWN_PROJECT", `There is no project named "${requested}".`);
  }

  account(name: string): ServiceAccount {
    const known = this.#accounts.get(name);
    if (known) return known;
    const suffix = name === DEFAULT_PROJECT ? "" : `_${name.toUpperCase()}`;
    const setting = this.#settings.get(name);
    if (!setting) {
      const advice = `Set FIREBASE_CREDENTIALS${suffix} to a service account key: its path, its JSON, or base64 of it. ${WHERE_TO_GET_A_KEY} To try pushtap without Firebase, run "pushtap fcm:emulator".`;
      throw new InputError("NO_CREDENTIALS", [...this.warnings, advice].join(" "));
    }
    const environment = this.#environment;
    // The setting without a name is the default project's alone.
    const plain = name === this.#spelled(undefined) ? environment.PUSHTAP_FIREBASE_PROJECT : undefined;
    const account = readServiceAccount(environment[setting] ?? "", setting, {
      ...environment,
      PUSHTAP_FIREBASE_PROJECT: environment[`PUSHTAP_FIREBASE_PROJECT${suffix}`] ?? plain,
    });
    this.#accounts.set(name, account);
    return account;
  }

  /** Leaves out a project whose key is broken, which a command that sends nothing need not refuse. */
  readableAccounts(): [name: string, account: ServiceAccount][] {
    return this.names.flatMap((name): [string, ServiceAccount][] => {
      try {
        return [[name, this.account(name)]];
      } catch (error) {
        if (error instanceof InputError) return [];
        throw error;
      }
    });
  }

  /** Reads every key now, so that a broken one is refused at start-up. There must be at least one. */
  loadAll(): void {
    for (const name of this.#settings.size > 0 ? this.names : [DEFAULT_PROJECT]) this.account(name);
  }

  /** A sole project is the default one. It keeps its own name, under which its devices are stored. */
  #spelled(requested: string | undefined): string {
    const name = requested?.toLowerCase() ?? DEFAULT_PROJECT;
    return name === DEFAULT_PROJECT && this.#settings.size === 1 ? (this.names[0] ?? name) : name;
  }
}
