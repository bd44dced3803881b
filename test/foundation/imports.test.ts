import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../src/packagePath.js";

/** The folders inside each folder. Each may import only those listed before it. */
const ORDER = {
  "": "src simulators queues harness server cli",
  src: "errorCodes settings process tables events screens ndef nfc fcm pluginCheck",
  "src/events": "php plugins",
  "src/fcm": "request message account transport delivery topics",
  "src/ndef": "vcard records",
  "src/nfc": "readers sun tags dumps batch",
  "src/tables": "text xlsx",
  "simulators/phone": "plugins imitated virtual native",
  simulators: "fcm nfc phone",
  queues: "redis devices sends users worker",
  harness: "core config host rigs events phones lab run report simulated",
  server: "bodies pages station phone routes console",
  "server/console": "data ui inbox lab sends tags devices users phone",
  cli: "events nfc push lab system",
  "cli/system": "doctor demo",
};

/** Packages and folders that a part must not know, although the order would allow them. */
const BANS = [
  [/^(src|simulators)\//, /^(bullmq|ioredis|appium|webdriverio|vitest|commander)\b/],
  [/^src\//, /^fastify\b/],
  [/^queues\//, /^(appium|webdriverio|vitest|fastify|commander|simulators)\b/],
  [/^harness\//, /^(bullmq|ioredis|commander|queues)\b/],
  [/^harness\/(?!simulated\/)/, /^simulators\//],
  [/^server\//, /^commander\b/],
  [/^cli\/(?!lab\/starter\/)/, /^pushtap\b/],
  [/^device-tests\//, /^(?!pushtap\/harness$|vitest$|node:|device-tests\/)/],
];

function isOutOfOrder(file, target) {
  const [from, to] = [file.split("/"), target.split("/")];
  const depth = from.findIndex((name, index) => name !== to[index]);
  if (depth === from.length - 1 || depth === to.length - 1) return false;
  const order = ORDER[from.slice(0, depth).join("/")]?.split(" ") ?? [];
  return !order.slice(0, Math.max(order.indexOf(from[depth]), 0)).includes(to[depth]);
}

function wrongImports(file, source) {
  const specifiers = source.matchAll(/(?:^import |^(?:import|export|\})[^\n]*? from |\bimport\()"([^"]+)"/gm);
  return [...specifiers].flatMap(([, specifier]) => {
    const isOurs = specifier.startsWith(".");
    const target = isOurs ? posix.join(posix.dirname(file), specifier) : specifier;
    const isBanned = BANS.some(([part, banned]) => part.test(file) && banned.test(target));
    return isBanned || (isOurs && isOutOfOrder(file, target)) ? [`${file} → ${target}`] : [];
  });
}

test.each([...ORDER[""].split(" "), "device-tests"])("%s keeps the order of folders", (folder) => {
  const files = readdirSync(packagePath(folder), { recursive: true })
    .filter((file) => /\.tsx?$/.test(file))
    .map((file) => `${folder}/${file}`);
  expect(files).not.toEqual([]);
  expect(files.flatMap((file) => wrongImports(file, readFileSync(packagePath(file), "utf8")))).toEqual([]);
});

test.each([
  ["src/fcm/a.ts", 'import { b } from "../../queues/b.js";'],
  ["src/fcm/a.ts", 'import type {\n  Redis,\n} from "ioredis";'],
  ["src/fcm/request/a.ts", 'import { b } from "../delivery/b.js";'],
  ["src/unlisted/a.ts", 'import { b } from "../fcm/b.js";'],
  ["src/fcm/a.ts", 'import { b } from "../unlisted/b.js";'],
  ["harness/events/a.ts", 'import type { B } from "../phones/b.js";'],
  ["harness/run/a.ts", 'import { b } from "../../simulators/fcm/b.js";'],
  ["queues/a.ts", 'const b = await import("../server/b.js");'],
  ["device-tests/a.ts", 'export * from "../harness/index.js";'],
])("the check refuses %s with %j", (file, source) => {
  expect(wrongImports(file, source)).toHaveLength(1);
});
