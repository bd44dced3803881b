import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { json } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { serveCalls } from "../../harness/host/callServer.js";
import { remoteCalls } from "../../harness/host/remoteCalls.js";
import { openRig } from "../../harness/rigs/openRig.js";
import { promptRig } from "../../harness/rigs/promptRig.js";
import { TagMover } from "../../harness/rigs/tagMover.js";
import { encodeMessage } from "../../src/ndef/index.js";
import { packagePath } from "../../src/packagePath.js";
import { scratchFolder } from "../support/scratch.js";

const AT_PHONE = { tag: "main", target: "phone", phone: "my $(phone); 1" };
const moverOf = (rig) => new TagMover(rig, 60_000);

test("a prompt rig waits for Enter, and fails when nobody can answer", async () => {
  const terminal = { input: new PassThrough(), output: new PassThrough() };
  let shown = "";
  terminal.output.on("data", (text) => {
    shown += text;
  });
  const mover = moverOf(promptRig({ id: "hand" }, terminal));
  const presented = mover.present({ ...AT_PHONE, tag: "locked", target: "station" });
  await expect.poll(() => shown).toMatch(/Hold the locked tag \(read-only\) to the reader/);
  terminal.input.write("\n");
  await presented;
  const removed = mover.remove();
  terminal.input.end();
  await expect(removed).rejects.toMatchObject({
    name: "LabFault",
    message: expect.stringMatching(/nobody can answer/),
  });
});

test("a command rig gets its values as arguments, and one tag is taken away before the next comes", async () => {
  const folder = scratchFolder({
    "arm.sh": 'printf "%s|" "$@" >> moves; [ "$2" != small ] || { echo jammed >&2; exit 4; }',
  });
  const [present, remove] = [
    ["sh", "arm.sh", "on", "{tag}", "{phone}"],
    ["sh", "arm.sh", "off", "{target}"],
  ];
  const mover = moverOf(await openRig({ id: "arm", type: "command", present, remove }, folder, {}));
  await mover.present(AT_PHONE);
  await expect(mover.present({ ...AT_PHONE, tag: "small" })).rejects.toThrow(
    /arm could not present.*jammed/s,
  );
  expect(readFileSync(join(folder, "moves"), "utf8")).toBe(
    "on|main|my $(phone); 1|off|phone|on|small|my $(phone); 1|",
  );
});

test("an HTTP rig is posted each move with its token", async () => {
  const moves = [];
  const server = createServer(async (request, response) => {
    moves.push([request.headers.authorization, await json(request)]);
    response.writeHead(moves.length === 1 ? 204 : 503).end("stuck");
  }).listen(0, "127.0.0.1");
  onTestFinished(() => server.close());
  await once(server, "listening");
  const settings = {
    id: "pi",
    type: "http",
    url: `http://127.0.0.1:${server.address().port}`,
    tokenFrom: "RIG_TOKEN",
  };
  await expect(openRig(settings, ".", {})).rejects.toThrow(/RIG_TOKEN/);
  const mover = moverOf(await openRig(settings, ".", { RIG_TOKEN: "t" }));
  await mover.present(AT_PHONE);
  await expect(mover.remove()).rejects.toThrow(/503 stuck/);
  expect(moves).toEqual(["present", "remove"].map((action) => ["Bearer t", { action, ...AT_PHONE }]));
});

test("the example rig module works", async () => {
  const device = join(scratchFolder(), "controller");
  const settings = {
    id: "carousel",
    type: "module",
    path: "carouselRig.mjs",
    options: { device, settleMs: 0 },
  };
  const rig = await openRig(settings, packagePath("examples/lab"), {});
  const mover = moverOf(rig);
  await mover.present({ ...AT_PHONE, tag: "second", target: "station" });
  await mover.remove();
  await rig.close();
  expect(rig.abilities.tags).toHaveLength(4);
  expect(readFileSync(device, "utf8")).toBe("turn 120\nturn 150\n");
});

test.each([
  ["export const rig = 1;", "InputError", /must export a function/],
  [
    'export default () => ({ id: "a", abilities: { tags: ["huge"] } });',
    "InputError",
    /abilities\.tags\.0.*present/,
  ],
  ['export default () => { throw new Error("no port"); };', "LabFault", /did not start: no port/],
])("the module %s is refused", async (source, name, message) => {
  const opening = openRig(
    { id: "a", type: "module", path: "rig.mjs" },
    scratchFolder({ "rig.mjs": source }),
    {},
  );
  await expect(opening).rejects.toMatchObject({ name, message: expect.stringMatching(message) });
});

test("a rig that hangs is the lab's fault", async () => {
  const mover = new TagMover({ id: "slow", present: () => new Promise(() => {}) }, 10);
  await expect(mover.present(AT_PHONE)).rejects.toThrow(/no answer in 0.01 s/);
});

test("a test's bad record is refused as input, not blamed on the lab", async ({ onTestFinished }) => {
  const server = await serveCalls({ writeTag: async (records) => encodeMessage(records) });
  onTestFinished(server.close);
  await expect(remoteCalls(server.address).writeTag([{ type: "uri" }])).rejects.toMatchObject({
    name: "InputError",
  });
});
