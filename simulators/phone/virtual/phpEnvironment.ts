import { randomBytes } from "node:crypto";
import { dirname, join } from "node:path";
import { InputError } from "../../../src/errors.js";
import { DATABASE } from "./appCopy.js";
import { variablesForPhp } from "./findPhp.js";

const SERVICES = ["DB", "REDIS", "MAIL", "MEMCACHED"];
const CACHES = ["config", "routes", "events", "services", "packages"];

/** The variables that NativePHP's shell sets, which win over `.env`, and some that keep the app on the phone. */
function ownVariables(copy: string, platform: string): NodeJS.ProcessEnv {
  const temporary = join(dirname(copy), "tmp");
  return {
    // These stop an app that hands its .env to a client of its own. No name under .invalid resolves.
    ...Object.fromEntries(SERVICES.map((name) => [`${name}_HOST`, "not-on-a-phone.invalid"])),
    ...Object.fromEntries([...SERVICES, "DATABASE"].map((name) => [`${name}_URL`, "null"])),
    ...Object.fromEntries(
      CACHES.map((name) => [`APP_${name.toUpperCase()}_CACHE`, `bootstrap/cache/${name}.php`]),
    ),
    APP_KEY: `base64:${randomBytes(32).toString("base64")}`,
    APP_BASE_PATH: copy,
    LARAVEL_STORAGE_PATH: join(copy, "storage"),
    DB_CONNECTION: "sqlite",
    DB_DATABASE: join(copy, DATABASE),
    DB_SOCKET: "null",
    CACHE_DRIVER: "file",
    CACHE_STORE: "file",
    SESSION_DRIVER: "file",
    QUEUE_CONNECTION: "database",
    NATIVEPHP_RUNNING: "true",
    NATIVEPHP_PLATFORM: platform,
    NATIVEPHP_TEMPDIR: temporary,
    NATIVEPHP_EVENTS_SIGNED: "false",
    TMPDIR: temporary,
    TMP: temporary,
  };
}

/** The environment of the phone's PHP. `given` are the lab's variables, which win over `.env` too. */
export function phpEnvironment(
  copy: string,
  platform: string,
  given: Record<string, string>,
): NodeJS.ProcessEnv {
  const own = ownVariables(copy, platform);
  const taken = Object.keys(given).find((name) => name in own || name === "APP_URL" || name === "ASSET_URL");
  if (taken)
    throw new InputError("INVALID_LAB_FILE", `app.env cannot set ${taken}, because the phone sets it.`);
  // A phone's PHP never sees the rest of the developer's shell.
  return { ...variablesForPhp(process.env), ...given, ...own };
}
