import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { publint } from "publint";
import { expect, test } from "vitest";
import { packagePath } from "../../src/packagePath.js";
import { shell } from "../support/cli.js";
import { startFcm } from "../support/push.js";
import { scratchFolder, scratchPrograms } from "../support/scratch.js";
import { copyOfSources, NODE_24, OFFLINE, VERSIONS } from "./support.js";

const LONG = { timeout: 600_000 };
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

/** The working tree as a repository of its own. */
async function repository() {
  const folder = await copyOfSources();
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

async function newProject(lines, settings, files = {}) {
  const { fcm, env } = await startFcm();
  const cwd = scratchFolder({ "package.json": '{"type":"module"}', "main.ts": TYPED_PROGRAM, ...files });
  const run = (command, more) => shell(command, { cwd, env: { ...env, ...OFFLINE, ...more } });
  /** npm prefers the versions in a lock file and drops its other entries, so it needs only what is cached. */
  const offer = (isOffered) => {
    const path = join(cwd, "package-lock.json");
    const own = existsSync(path) ? JSON.parse(readFileSync(path, "utf8")).packages : { "": {} };
    const offered = Object.fromEntries(Object.entries(lock.packages).filter(([, entry]) => isOffered(entry)));
    writeFileSync(path, JSON.stringify({ lockfileVersion: 3, packages: { ...offered, ...own } }));
  };
  offer((entry) => !entry.dev && !entry.devOptional);
  await run(lines, settings);
  return { cwd, fcm, run, offer };
}

/** Returns the demo's output. */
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
  "from a tarball it works without the reader's module, and runs the lab with the packages that the demo names",
  LONG,
  async () => {
    const project = await newProject('npm install "$SOURCE" --omit=optional', { SOURCE: await tarball() });
    const [, packages] = /npm install --save-dev ([^"\n]*\d)/.exec(await expectWorking(project));
    const ranges = packages.split(" ").map((spec) => `"devDependencies.${spec.replace(/\b@/, "=")}"`);
    await project.run(`npm pkg set ${ranges.join(" ")}`);
    project.offer(() => true);
    await project.run("npm install --ignore-scripts");
    const results = await project.run("npx pushtap lab:run --sim shell.test.js --timeout 60 --json");
    expect(JSON.parse(results)).toMatchObject({ passed: 8, failed: 0, simulated: true });
  },
);

test(
  "the README's lines install it from git on npm 12, small and with the reader's module",
  LONG,
  async () => {
    const lines = readFileSync(packagePath("README.md"), "utf8")
      .match(/(?<=^\$ )npm .*/gm)
      .join("\n")
      .replace(/git\+\S+/, await repository());
    const npm12 = scratchPrograms({
      npm: `exec "${NODE_24}" "${join(VERSIONS, "npm/bin/npm-cli.js")}" "$@"`,
    });
    // The module is built for the Node that runs this test.
    const settings = {
      PATH: `${npm12}:${process.env.PATH}`,
      npm_config_nodedir: dirname(dirname(process.execPath)),
    };
    const project = await newProject(lines, settings, { ".npmrc": "ignore-scripts=true\n" });

    await project.run(`node -e 'require("@pokusew/pcsclite")'`);
    expect(Number.parseInt(await project.run("du -sm node_modules"), 10)).toBeLessThanOrEqual(110);
    for (const node of ["22.12.0", "24.0.0"]) {
      const query = `:attr(engines, [node]):not(:semver(${node}, :attr(engines, [node])))`;
      const unfit = JSON.parse(await project.run(`npm query "${query}"`)).map(({ name }) => name);
      expect(unfit, `packages that would warn on Node ${node}`).toEqual([]);
    }
    await expectWorking(project);
  },
);

test("the package holds every file that its types refer to", async () => {
  const listed = JSON.parse(
    await shell("npm pack --dry-run --json --ignore-scripts", { cwd: packagePath(".") }),
  );
  const packed = new Set(Object.values(listed)[0].files.map(({ path }) => path));
  const { exports } = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));
  const needed = new Set(Object.values(exports).flatMap(({ types }) => (types ? join(types) : [])));
  for (const file of needed) {
    for (const [, target] of readFileSync(packagePath(file), "utf8").matchAll(/"(\.[^"]*)\.js"/g))
      needed.add(join(dirname(file), `${target}.d.ts`));
  }
  expect([...needed].filter((file) => !packed.has(file))).toEqual([]);
});

test("publint finds nothing", async () => {
  const bytes = new Uint8Array(readFileSync(await tarball()));
  expect((await publint({ pack: { tarball: bytes.buffer } })).messages).toEqual([]);
});

test.each(["package-lock.json", "test/tools/package-lock.json", "test/tools/versions/package-lock.json"])(
  "%s names no registry",
  (file) => {
    expect(readFileSync(packagePath(file), "utf8")).not.toContain('"resolved"');
  },
);
