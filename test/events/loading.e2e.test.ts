import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { packagePath } from "../../src/packagePath.js";

test("php-parser is loaded only once a PHP file has to be read", () => {
  const script = String.raw`
    import { createRequire } from "node:module";
    import { BUILT_IN_EVENTS } from "./dist/src/events/catalogue.js";
    import { appChecker, listChecker } from "./dist/src/events/check.js";
    const { cache } = createRequire(import.meta.url);
    const isLoaded = () => Object.keys(cache).some((path) => path.includes("php-parser"));
    listChecker(BUILT_IN_EVENTS).check(BUILT_IN_EVENTS[0].class, "{}");
    const afterList = isLoaded();
    appChecker("examples/laravel-app").check("App\\Events\\SyncNeeded", "{}");
    console.log(JSON.stringify({ afterList, afterApp: isLoaded() }));`;
  const printed = execFileSync(process.execPath, ["--input-type=module", "-e", script], {
    cwd: packagePath(),
  });
  expect(JSON.parse(printed)).toEqual({ afterList: false, afterApp: true });
});
