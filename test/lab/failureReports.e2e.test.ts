import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { expect, onTestFinished, test, vi } from "vitest";
import { runCli, startCli } from "../support/cli.js";
import { LARAVELS } from "../support/laravel.js";
import { addPackages, appWith } from "./virtualApps.js";

vi.setConfig({ testTimeout: 400_000, expect: { poll: { timeout: 200_000 } } });
const laravel = LARAVELS.at(-1);
const RUN = ["lab:run", "--virtual", "--json", "--timeout", "60", "--phone", "virtual-android"];
const IMPORT = 'import { expect, test } from "pushtap/harness";';
const routes = (home) => `Route::get('/', fn () => '${home}');
Route::get('/pin', fn () => [nativephp_call('Vault.Keep', '{}'), 'Saved'][1]);`;

const SUITE = `${IMPORT}
test("values differ", async ({ phone }) => {
  await phone.visit("/pin");
  expect({ id: 1, tags: ["a"] }).toEqual({ id: 1, tags: ["b"] });
});
test("a step fails", async ({ phone }) => {
  console.log("first\\n::set-output name=a::b");
  await phone.click("#[");
});
test("a matcher fails", async ({ phone }) => {
  await phone.foreground();
  await expect(phone).not.toShow("Home");
});
test("says Saved", async ({ phone }) => {
  await phone.visit("/pin");
  await expect(phone).toShow("Saved");
});`;

test("a failure names its line, its diff and the refused calls, and keeps a trace", async () => {
  const cwd = appWith(laravel, {
    "routes/web.php": routes("Home"),
    "device-tests/a.test.ts": SUITE,
    "device-tests/only.test.ts": `${IMPORT}\ntest.only("focused", () => expect(1).toBe(1));`,
  });
  const env = {
    PUSHTAP_PHP: laravel.php,
    CI: "true",
    GITHUB_ACTIONS: "true",
    GITHUB_WORKSPACE: join(cwd, ".."),
  };
  const { code, stderr } = await runCli([...RUN, "--suite", "device-tests/*.ts"], { cwd, env });
  const [junit, html] = ["junit.xml", "index.html"].map((name) =>
    readFileSync(join(cwd, "lab-report", name), "utf8"),
  );
  expect(code, stderr).toBe(1);
  for (const text of [stderr, junit, html].map((each) => each.replaceAll("&#34;", '"'))) {
    expect(text).toMatch(/- +"b",\n *\+ +"a",/);
    for (const line of [4, 8, 12]) expect(text).toContain(`device-tests/a.test.ts:${line}`);
    expect(text).toContain("Warning: The app called Vault.Keep, which is not in its build.");
  }
  expect(junit).toMatch(/name="says Saved"[^>]*><system-out>[^<]*Warning: The app called Vault.Keep/);
  expect(stderr).toMatch(/✗ focused\n.*\.only/);
  expect(stderr).toMatch(
    /^::error file=pushtap-\w+\/device-tests\/a.test.ts,line=4,title=\[virtual-android\] values differ::expected .*%0A/m,
  );
  expect(stderr).not.toMatch(/^\s*::set-output/m);

  const traces = readdirSync(join(cwd, "lab-report/traces"));
  expect(traces).toHaveLength(3);
  const [, first] = /show-trace "(.+)"/.exec(stderr);
  const recorded = Object.values(unzipSync(readFileSync(first))).map((bytes) =>
    Buffer.from(bytes).toString(),
  );
  expect(recorded.join()).toMatch(/frame-snapshot.*Saved/);
});

test("a run without a lab file says which of the user's tests it left out", async () => {
  const cwd = appWith(laravel, { "device-tests/cart.test.ts": "", "lab.yaml": "suites: { builtIn: [] }" });
  const { stderr } = await runCli(RUN, { cwd, env: { PUSHTAP_PHP: laravel.php } });
  expect(stderr).toMatch(/left out: cart.test.ts. Run them with --suite "device-tests/);
});

test("--watch runs again on a new install whenever a test, the app or its plugins change", async () => {
  const check = (text) => `${IMPORT}\ntest("home", async ({ phone }) => {
    expect(await phone.permission()).toBe("not_determined");
    await phone.enroll();
    expect(await phone.text()).toBe("${text}");
  });`;
  const cwd = appWith(laravel, {
    "routes/web.php": routes("One"),
    "device-tests/a.test.ts": check("One"),
    "scale/nativephp.json": JSON.stringify({
      namespace: "Scale",
      bridge_functions: [{ name: "Scale.Weigh", android: "a.B" }],
    }),
  });
  const { child, finished } = startCli([...RUN, "--watch", "device-tests/a.test.ts"], {
    cwd,
    env: { PUSHTAP_PHP: laravel.php },
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  let printed = "";
  child.stdout.on("data", (text) => {
    printed += text;
  });
  const latest = () => JSON.parse(printed.trim().split("\n").at(-1) || "{}");
  const save = (name, text) => writeFileSync(join(cwd, name), text);

  await expect.poll(latest).toMatchObject({ passed: 1 });
  save("device-tests/a.test.ts", check("Two"));
  await expect.poll(latest).toMatchObject({ failed: 1 });
  save("routes/web.php", "<?php broken(");
  await expect.poll(latest).toMatchObject({ error: { message: expect.stringContaining("ParseError") } });
  save("routes/web.php", `<?php ${routes("Two")}`);
  await expect.poll(latest).toMatchObject({ passed: 1 });
  expect(readdirSync(join(cwd, "lab-report/traces"))).toEqual([]);
  save(
    "device-tests/a.test.ts",
    `${IMPORT}\ntest("can", async ({ phone }) => expect(await phone.can("Scale.Weigh")).toBe(true));`,
  );
  await expect.poll(latest).toMatchObject({ failed: 1 });
  addPackages(cwd, { name: "acme/scale", type: "nativephp-plugin", "install-path": "../../scale" });
  save("composer.lock", "{}");
  await expect.poll(latest).toMatchObject({ passed: 1 });
  child.kill("SIGINT");
  expect((await finished).code).toBe(0);
});
