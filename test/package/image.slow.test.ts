import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../src/packagePath.js";
import { shell } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";
import { copyOfSources, NODE_24, OFFLINE } from "./support.js";

const read = (path) => readFileSync(packagePath(path), "utf8");

/** No Docker engine is needed: the lines of the build stage run on the files that .dockerignore lets through. */
async function filesOfImage() {
  const kept = read(".dockerignore").match(/(?<=^!).*/gm);
  const source = await copyOfSources((file) => kept.some((name) => `${file}/`.startsWith(`${name}/`)));
  const [, stage] = read("Dockerfile").split(/^FROM .*/m);
  const lines = stage.match(/^(RUN|WORKDIR) .*/gm).join("\n");
  await shell(lines.replace(/^RUN /gm, "").replaceAll("WORKDIR /source", "cd $SOURCE"), {
    cwd: source,
    env: { ...OFFLINE, SOURCE: source },
  });
  return join(source, "package");
}

test("the demo runs on Node alone, from the files of the image", { timeout: 600_000 }, async () => {
  const cwd = scratchFolder();
  const env = { APP: await filesOfImage(), NODE: NODE_24, NODE_ENV: "production" };
  const demo = await shell('PATH= "$NODE" "$APP/dist/cli/main.js" demo', { cwd, env });
  for (const shown of ["Left out: the queue", "3 accepted, 1 dead", 'Did you mean "sync_id"?', "Read back"])
    expect(demo).toContain(shown);
});
