import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../src/packagePath.js";

/** What each layer may import besides itself, and the packages that it must not know. */
const LAYERS = {
  src: { uses: [], bans: /^(bullmq|ioredis|appium|webdriverio|vitest|fastify|commander)\b/ },
  queues: { uses: ["src"], bans: /^(appium|webdriverio|vitest|fastify|commander)\b/ },
  harness: { uses: ["src"], bans: /^(bullmq|ioredis|commander)\b/ },
  server: { uses: ["src", "queues", "harness"], bans: /^commander\b/ },
  cli: { uses: ["src", "queues", "harness", "server"], bans: /^pushtap\b/ },
  "device-tests": { uses: [], bans: /^(?!pushtap\/harness$|vitest$|node:)/ },
};

function wrongImports(file, source) {
  const layer = file.split("/")[0];
  const { uses, bans } = LAYERS[layer];
  return [...source.matchAll(/(?:^import |^(?:import|export|\})[^\n]*? from |\bimport\()"([^"]+)"/gm)]
    .map(([, specifier]) => specifier)
    .filter((specifier) => {
      if (!specifier.startsWith(".")) return bans.test(specifier);
      return ![layer, ...uses].includes(posix.join(dirname(file), specifier).split("/")[0]);
    });
}

test.each(Object.keys(LAYERS))("%s imports only the layers below it", (layer) => {
  const files = readdirSync(packagePath(layer), { recursive: true })
    .filter((file) => file.endsWith(".ts"))
    .map((file) => join(layer, file));
  expect(files).not.toEqual([]);
  const wrong = files.flatMap((file) =>
    wrongImports(file, readFileSync(packagePath(file), "utf8")).map((specifier) => `${file} → ${specifier}`),
  );
  expect(wrong).toEqual([]);
});

test.each([
  ["src/fcm/a.ts", 'import { b } from "../../queues/b.js";'],
  ["src/fcm/a.ts", 'import type {\n  Redis,\n} from "ioredis";'],
  ["queues/a.ts", 'const b = await import("../server/b.js");'],
  ["device-tests/a.ts", 'export * from "../harness/index.js";'],
])("the check refuses %s with %j", (file, source) => {
  expect(wrongImports(file, source)).toHaveLength(1);
});
