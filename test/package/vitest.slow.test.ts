import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../src/packagePath.js";
import { shell } from "../support/cli.js";
import { LARAVELS } from "../support/laravel.js";
import { scratchFolder } from "../support/scratch.js";
import { NODE_24, VERSIONS } from "./support.js";

const SUITE = String.raw`import { describe, expect, test } from "pushtap/harness";
describe("own", () => {
  test("passes", async ({ phone, push }) => {
    const token = await phone.enroll();
    await push.send({ to: { token }, event: "App\\Events\\SyncNeeded", payload: { sync_id: 42 } });
    await expect(phone).toShow("Sync 42 is waiting");
    // @ts-expect-error: a route is text
    return () => expect(phone).toBeAt(42);
  });
  test("fails", async ({ phone }) => expect({ route: await phone.route() }).toEqual({ route: "/elsewhere" }));
  test("skips", ({ skip }) => skip("Not today"));
});`;

/** A project with the published files and this vitest in its node_modules. */
function projectWith(vitest) {
  const cwd = scratchFolder({ "package.json": '{"type":"module"}', "own.test.ts": SUITE });
  const modules = join(cwd, "node_modules");
  const { files } = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));
  for (const name of [
    "package.json",
    ...files.filter((name) => name !== "examples" && existsSync(packagePath(name))),
  ])
    cpSync(packagePath(name), join(modules, "pushtap", name), { recursive: true });
  for (const name of readdirSync(packagePath("node_modules")).filter((name) => !name.startsWith(".")))
    symlinkSync(
      name === "vitest" ? join(VERSIONS, vitest) : packagePath("node_modules", name),
      join(modules, name),
    );
  const env = { NODE: NODE_24, APP: packagePath("examples/laravel-app"), PUSHTAP_PHP: LARAVELS[0].php };
  return { cwd, run: (lines) => shell(lines, { cwd, env }) };
}

// All other tests run the lab on vitest 4.
test.each(["vitest3", "vitest5"])(
  "the lab runs, shards and is typed on %s",
  { timeout: 600_000 },
  async (vitest) => {
    const { cwd, run } = projectWith(vitest);
    const lab =
      '"$NODE" node_modules/pushtap/dist/cli/main.js lab:run --virtual --app "$APP" --phone virtual-ios --timeout 60 --json';

    const own = JSON.parse(await run(`${lab} --shard --suite own.test.ts || [ $? = 1 ]`));
    expect(own).toMatchObject({ passed: 1, failed: 1, skipped: 1, labFaults: 0 });
    expect(readFileSync(join(cwd, "lab-report/junit.xml"), "utf8")).toMatch(
      /elsewhere.*own\.test\.ts:10.*Not today/s,
    );

    expect(JSON.parse(await run(`${lab} "fires once in a killed app"`))).toMatchObject({
      passed: 1,
      failed: 0,
      skipped: 0,
    });

    await run(
      `"${packagePath("node_modules/.bin/tsc")}" own.test.ts --noEmit --strict --skipLibCheck --module nodenext --types node`,
    );
  },
);
