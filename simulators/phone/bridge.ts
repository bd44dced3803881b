import { ZodError } from "zod";
import { messageOf } from "../../src/errors.js";
import type { Journal } from "./journal.js";

/** A function that refuses its parameters throws a `ZodError`. */
export type NativeFunction = (params: unknown) => unknown;

/** Resolves with a result to answer in the plugin's place, or with nothing to let the phone answer. */
export type Interceptor = (method: string, params: unknown) => Promise<{ result: unknown } | undefined>;

/** The bridge functions in an app's build. */
export interface Build {
  /** The names that NativePHP and the app's plugins declare. */
  declared: readonly string[];
  /** If true, the build also has every function that the phone implements. */
  hasStandIns: boolean;
}

const refusal = (code: string, message: string): object => ({ status: "error", code, message });

/** The native end of `nativephp_call` and `nativephp_can`. Its entries are the functions that the phone implements. */
export class Bridge extends Map<string, NativeFunction> {
  interceptor: Interceptor | undefined;
  /** These win over the phone's own functions, and the interceptor wins over them. */
  readonly stubs = new Map<string, NativeFunction>();
  build: Build;
  readonly #journal: Journal;

  constructor(journal: Journal, build: Build) {
    super();
    this.#journal = journal;
    this.build = build;
  }

  can(method: string): boolean {
    return (
      this.build.declared.includes(method) ||
      (this.build.hasStandIns && (this.has(method) || this.stubs.has(method)))
    );
  }

  /** Resolves with the bare result, with a refusal, or with null for a function that is not in the build. */
  async call(method: string, given: unknown): Promise<unknown> {
    // PHP encodes empty parameters as a list.
    const params = Array.isArray(given) && given.length === 0 ? {} : (given ?? {});
    const result = this.can(method) ? await this.#answer(method, params).catch(refusalFor) : null;
    this.#journal.add({ type: "call", method, params, result });
    return result;
  }

  async #answer(method: string, params: unknown): Promise<unknown> {
    const stubbed = await this.interceptor?.(method, params);
    if (stubbed) return stubbed.result ?? {};
    const native = this.stubs.get(method) ?? this.get(method);
    if (native) return native(params);
    return refusal("NOT_STUBBED", `Only a real phone can run ${method}. Give it a result with phone.stub().`);
  }
}

function refusalFor(error: unknown): object {
  if (!(error instanceof ZodError)) return refusal("EXECUTION_FAILED", messageOf(error));
  const problems = error.issues.map(({ path, message }) => `${path.join(".")} ${message}`.trim());
  return refusal("INVALID_PARAMETERS", problems.join("; "));
}
