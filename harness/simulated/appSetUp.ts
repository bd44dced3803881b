import { pathToFileURL } from "node:url";
import { z } from "zod";
import type { RunStubs } from "../../simulators/phone/runStubs.js";
import type { PhpSetup } from "../../simulators/phone/virtual/phpRuntime.js";
import { InputError, messageOf } from "../../src/errors.js";
import { didYouMean } from "../../src/events/findings.js";
import { nearest } from "../../src/nearest.js";
import { parseInput } from "../../src/parseInput.js";
import { readPhoneSetUp } from "../config/labFile.js";

/** What this file needs of a `VirtualBuild`. */
interface Build {
  setup: PhpSetup;
  declared: Record<"android" | "ios", string[]>;
  hasStandIns: boolean;
  stubs?: RunStubs;
}

const stubsSchema = z.record(
  z.string(),
  z.custom<object>((stub) => stub instanceof Object, "expected a result or a function"),
  { error: "expected an object of stubs by bridge function, as the default export" },
);

async function loadStubs(path: string, { declared, hasStandIns }: Build): Promise<RunStubs> {
  const module: { default?: unknown } = await import(pathToFileURL(path).href).catch((cause: unknown) => {
    throw new InputError("INVALID_STUBS", `Cannot load app.stubs, ${path}: ${messageOf(cause)}`, { cause });
  });
  const stubs = parseInput(stubsSchema, module.default, "INVALID_STUBS", (field) =>
    [path, ...field].join(" "),
  );
  const known = [...declared.android, ...declared.ios];
  const unknown = !hasStandIns && Object.keys(stubs).find((name) => !known.includes(name));
  if (!unknown) return stubs;
  const advice = didYouMean(nearest(unknown, known));
  throw new InputError(
    "INVALID_STUBS",
    `${path} stubs ${unknown}, which is not in the app's build.${advice}`,
  );
}

/** The build with the variables and the stubs that the lab file gives the app. */
export async function withSetUp<Whole extends Build>(build: Whole, labFile?: string): Promise<Whole> {
  const { env, stubs } = readPhoneSetUp(labFile);
  return {
    ...build,
    setup: { ...build.setup, env },
    stubs: stubs ? await loadStubs(stubs, build) : undefined,
  };
}
