import { expect, test } from "vitest";
import { runCli } from "../support/cli.js";
import { LARAVELS } from "../support/laravel.js";
import { appWith } from "./virtualApps.js";

const laravel = LARAVELS.at(-1);
const RUN = ["lab:run", "--virtual", "--json", "--timeout", "60", "--phone", "virtual-android"];

test("a page that freezes fails its own test, and the next one runs", { timeout: 400_000 }, async () => {
  const cwd = appWith(laravel, {
    "routes/web.php": `Route::get('/', fn () => 'Home <button onclick="setInterval(() => { for (;;); })">Spin</button>');`,
    "lab.yaml": "timeouts: { screen: 15 }",
    "a.test.ts": `import { expect, test } from "pushtap/harness";
      test("spins", ({ phone }) => phone.tap("Spin"));
      test("goes on", ({ phone }) => expect(phone).toShow("Home"));`,
  });
  const run = await runCli([...RUN, "a.test.ts"], { cwd, env: { PUSHTAP_PHP: laravel.php } });
  expect(run.json(), run.stderr).toMatchObject({ passed: 1, failed: 1, labFaults: 0 });
  expect(run.stderr).toMatch(/✗ spins\n +The page stood still/);
});
