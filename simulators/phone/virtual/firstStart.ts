import { z } from "zod";
import { InputError } from "../../../src/errors.js";
import { type PhpRuntime, phpScript } from "./phpRuntime.js";

const TIMEOUT_MS = 300_000;
const SHOWN_LINES = 10;

const textLike = (pattern: RegExp) => z.string().regex(pattern).optional().catch(undefined);

const settingsSchema = z.object({
  id: textLike(/^[a-z][\w-]*(\.[\w-]+)+$/i),
  name: textLike(/\S/),
  scheme: textLike(/^[a-z][a-z\d+.-]*$/i),
  host: textLike(/^[\w.-]+$/),
  startRoute: textLike(/^\//),
  hasEventRoute: z.boolean(),
});

/** Boots the app and migrates its database, as a phone does after an install. Resolves with the app's own settings. */
export async function firstStart(runtime: PhpRuntime): Promise<z.output<typeof settingsSchema>> {
  const { source, php } = runtime.setup;
  let answer: unknown;
  let exception: string | undefined;
  const output: string[] = [];
  runtime.answers.set("installed", (settings) => {
    answer = settings;
  });
  const unsubscribe = runtime.journal.subscribe((entry) => {
    if (entry.type === "exception")
      exception ??= `${entry.class}: ${entry.message} (${entry.file}:${entry.line})`;
    if (entry.type === "log") output.push(entry.text);
  });
  await runtime
    .run(phpScript("background.php"), ["install"], AbortSignal.timeout(TIMEOUT_MS))
    .finally(unsubscribe);

  const settings = settingsSchema.safeParse(answer).data;
  if (settings?.hasEventRoute) return settings;
  if (settings) {
    const fix = 'Run "composer require nativephp/mobile" there.';
    throw new InputError("NO_NATIVEPHP", `The app in ${source} has no route /_native/api/events. ${fix}`);
  }
  const cause = exception ?? (output.slice(0, SHOWN_LINES).join("\n") || "PHP ended without a word.");
  const fix = `Mend that, or set PUSHTAP_PHP if the app needs another PHP than ${php}.`;
  throw new InputError(
    "APP_NOT_BOOTING",
    `The app in ${source} does not boot, or does not migrate on SQLite:\n${cause}\n${fix}`,
  );
}
