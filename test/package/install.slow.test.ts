import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { publint } from "publint";
import { expect, test } from "vitest";
import { packagePath } from "../../src/packagePath.js";
import { shell } from "../support/cli.js";
import { startFcm } from "../support/push.js";
import { scratchFolder } from "../support/scratch.js";

const LONG = { timeout: 400_000 };
/** Every package comes from npm's cache, which the set-up's `npm ci` filled. */
const OFFLINE = { npm_config_offline: "true", npm_config_audit: "false", npm_config_fund: "false" };
const lock = JSON.parse(readFileSync(packagePath("package-lock.json"), "utf8"));

const TYPED_PROGRAM = `
import { createSender, type Outcome } from "pushtap";
import { encodeMessage } from "pushtap/ndef";

const sender = createSender();
const result: Outcome = await sender.send({ to: { topic: "news" }, title: "Hello" });
await sender.close();
// @ts-expect-error: a badge is a number
export const wrong = () => sender.send({ to: { topic: "news" }, badge: [] });
console.log(result.outcome, encodeMessage([{ type: "uri", uri: "https://a.io" }]).length);
`;

/** The working tree as a repository of its own, without anything built or installed. */
async function repository() {
  const folder = scratchFolder();
  const listed = await shell("git ls-files -z --cached --others --exclude-standard", {
    cwd: packagePath("."),
  });
  for (const file of listed.split("\0").filter((file) => file && existsSync(packagePath(file))))
    cpSync(packagePath(file), join(folder, file));
  const commit =
    "git -c user.name=test -c user.email=test@example.com -c commit.gpgsign=false commit -qm all";
  await shell(`git init -q && git add . && ${commit}`, { cwd: folder });
  return `git+${pathToFileURL(folder)}`;
}

async function tarball() {
  const folder = scratchFolder();
  const name = await shell(`npm pack --silent --ignore-scripts --pack-destination "$FOLDER"`, {
    cwd: packagePath("."),
    env: { FOLDER: folder },
  });
  return join(folder, name.trim());
}

async function newProject(source, flags = "") {
  const { fcm, env } = await startFcm();
  const cwd = scratchFolder({ "package.json": '{"type":"module"}', "main.ts": TYPED_PROGRAM });
  const run = (command) => shell(command, { cwd, env: { ...env, ...OFFLINE, SOURCE: source } });
  /** npm prefers the versions in a lock file and drops its other entries, so it needs only what is cached. */
  const install = (packages, isOffered) => {
    const path = join(cwd, "package-lock.json");
    const own = existsSync(path) ? JSON.parse(readFileSync(path, "utf8")).packages : { "": {} };
    const offered = Object.fromEntries(Object.entries(lock.packages).filter(([, entry]) => isOffered(entry)));
    writeFileSync(path, JSON.stringify({ lockfileVersion: 3, packages: { ...offered, ...own } }));
    return run(`npm install ${packages}`);
  };
  await install(`"$SOURCE" ${flags}`, (entry) => !entry.dev && !entry.devOptional);
  return { cwd, fcm, run, install };
}

/** Gives the demo's output. */
async function expectWorking({ cwd, fcm, run }) {
  const demo = await run("npx pushtap demo");
  expect(demo).toContain("3 accepted, 1 dead");
  expect(demo).toContain("Left out: the simulated phones.");

  expect(await run("npx pushtap fcm:send device-1 --title Hello --json")).toContain('"accepted"');
  expect(fcm.inbox.audit(["device-1"]).missing).toEqual([]);
  await run("npx pushtap nfc:write --url https://a.io --sim tag.json");
  expect(JSON.parse(await run("npx pushtap nfc:read --sim tag.json --json")).content).toBe("https://a.io");

  const types = `--types node --typeRoots "${packagePath("node_modules/@types")}"`;
  await run(
    `"${packagePath("node_modules/.bin/tsc")}" main.ts --strict --module nodenext --target es2023 ${types}`,
  );
  expect(await run("node main.js")).toBe("accepted 9\n");
  expect(existsSync(join(cwd, "node_modules/appium"))).toBe(false);
  return demo;
}

test(
  "from a tarball it works alone, and runs the lab with the packages that the demo names",
  LONG,
  async () => {
    const project = await newProject(await tarball());
    const [, packages] = /npm install --save-dev ([^"\n]*\d)/.exec(await expectWorking(project));
    const ranges = packages.split(" ").map((spec) => `"devDependencies.${spec.replace(/\b@/, "=")}"`);
    await project.run(`npm pkg set ${ranges.join(" ")}`);
    await project.install("", () => true);
    const results = await project.run("npx pushtap lab:run --sim shell.test.js --timeout 60 --json");
    expect(JSON.parse(results)).toMatchObject({ passed: 8, failed: 0, simulated: true });
  },
);

test("from a git URL it builds itself, and works without the reader's native module", LONG, async () => {
  await expectWorking(await newProject(await repository(), "--omit=optional"));
});

test("publint finds nothing", async () => {
  const bytes = new Uint8Array(readFileSync(await tarball()));
  expect((await publint({ pack: { tarball: bytes.buffer } })).messages).toEqual([]);
});

test.each(["package-lock.json", "test/tools/package-lock.json"])("%s names no registry", (file) => {
  expect(readFileSync(packagePath(file), "utf8")).not.toContain('"resolved"');
});
