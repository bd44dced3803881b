import { z } from "zod";
import { InputError } from "../../../src/errors.js";
import type { AppFiles } from "./appFiles.js";
import { missedFiles } from "./droppedFiles.js";
import type { Packing } from "./packing.js";
import type { PhpRuntime } from "./phpRuntime.js";
import { runForCaller } from "./phpTasks.js";

const textLike = (pattern: RegExp) => z.string().regex(pattern).optional().catch(undefined);

const settingsSchema = z.object({
  id: textLike(/^[a-z][\w-]*(\.[\w-]+)+$/i),
  name: textLike(/\S/),
  scheme: textLike(/^[a-z][a-z\d+.-]*$/i),
  host: textLike(/^[\w.-]+$/),
  startRoute: textLike(/^\//),
  hasEventRoute: z.boolean(),
  isPersistent: z.boolean(),
  /** The variable that a build drops, by each config key that it would have filled. */
  droppedConfig: z.record(z.string(), z.string()),
});

export type AppSettings = z.output<typeof settingsSchema>;

/** Boots the app and migrates its database, as a phone does after an install. Resolves with the app's own settings. */
export async function firstStart(
  runtime: PhpRuntime,
  app: AppFiles,
  configCache: Packing["configCache"],
): Promise<AppSettings> {
  const { source, setup } = runtime;
  const { result, cause } = await runForCaller(runtime, ["install", "the first start", configCache]);
  const settings = settingsSchema.safeParse(result).data;
  if (settings?.hasEventRoute) return settings;
  if (settings) {
    const fix = 'Run "composer require nativephp/mobile" there.';
    throw new InputError("NO_NATIVEPHP", `The app in ${source} has no route /_native/api/events. ${fix}`);
  }
  const fix = `Mend that, or set PUSHTAP_PHP if the app needs another PHP than ${setup.php}.`;
  throw new InputError(
    "APP_NOT_BOOTING",
    `The app in ${source} does not boot, or does not migrate on SQLite:\n${[cause, ...missedFiles(app), fix].join("\n")}`,
  );
}
