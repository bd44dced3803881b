import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { recordTap } from "../../queues/taps.js";
import { startConsole } from "../console/support.js";
import { startQueue } from "../support/push.js";
import { link } from "./support/setup.js";

const sunKey = "000102030405060708090a0b0c0d0e0f";
const HOUR = 3_600_000;

async function verifier(settings) {
  const service = await startConsole({ worker: false, settings });
  const verify = async (url) => {
    const { status, body } = await service.api("POST", "/v1/taps/verify", { url });
    return [status, body.error?.code ?? body];
  };
  return { ...service, verify, tap: async () => (await service.station.read()).content };
}

test("a tap is accepted once, however many ask at the same time, and never after a later one", async () => {
  const { station, present, verify, tap } = await verifier({ PUSHTAP_SUN_KEY: sunKey });
  present("ntag424");
  const { tagId: uid } = await station.write(link(), { sunKey });
  const [first, second, third] = [await tap(), await tap(), await tap()];

  expect(await verify(third.replace(/setup=./, "setup=f"))).toEqual([403, "TAP_FORGED"]);
  expect(await verify("https://example.com/")).toEqual([400, "INVALID_TAP"]);
  const answers = await Promise.all(Array.from({ length: 20 }, () => verify(second)));
  expect(answers.filter(([status]) => status === 200)).toEqual([[200, { uid, counter: 3 }]]);
  expect(await verify(first)).toEqual([409, "TAP_REPLAYED"]);
  expect(await verify(second.toLowerCase())).toEqual([409, "TAP_REPLAYED"]);
  expect(await verify(second.replace("setup=", "renamed="))).toEqual([409, "TAP_REPLAYED"]);

  // Setting the tag up again restarts its counter, and ends the links from before.
  await station.write(link("new"), { sunKey });
  const [base, query] = (await tap()).split("?");
  expect(await verify(`${base}?${query.split("&").sort().join("&")}`)).toEqual([200, { uid, counter: 2 }]);
  expect(await verify(third)).toEqual([409, "TAP_REPLAYED"]);
});

test("the settings name previous keys, other people's keys and a window", async () => {
  const { station, present, verify, tap } = await verifier({
    PUSHTAP_SUN_KEY: "f".repeat(32),
    PUSHTAP_PREVIOUS_SUN_KEYS: `${"e".repeat(32)}, ${sunKey}`,
    PUSHTAP_SUN_META_READ_KEY: "42aff114f2cb3b6141be6dc95dfc5416",
    PUSHTAP_SUN_FILE_READ_KEY: "b62a9baf092439bd43c62aee96b970c5",
    PUSHTAP_TAP_WINDOW: "1",
  });
  present("ntag424");
  await station.write(link(), { sunKey });
  const [first, second] = [await tap(), await tap()];
  const statuses = [];
  for (const url of [second, first, first]) statuses.push((await verify(url))[0]);
  expect(statuses).toEqual([200, 200, 409]);
  // An example of nfc-developer/sdm-backend, whose MAC covers the file data alone.
  const joined = "8ACADDEF0A9B62CDAE39A16B83FC14DE B8436E11F627BB7F543FCC0C1E0D1A89 238B2543A8DEBAD8";
  expect(await verify(`https://example.com/?e=${joined.replaceAll(" ", "")}`)).toEqual([
    200,
    { uid: "041D3C8A2D6B80", counter: 291, fileData: "4e545858716e6f5f6f42467077792d56" },
  ]);
});

test("without a key the route says so", async () => {
  expect(await (await verifier({})).verify("https://example.com/")).toEqual([404, "NOT_FOUND"]);
});

test.each(["PUSHTAP_SUN_KEY", "PUSHTAP_PREVIOUS_SUN_KEYS", "PUSHTAP_SUN_FILE_READ_KEY"])(
  "the service refuses %s if it is all zeros",
  async (name) => {
    await expect(verifier({ PUSHTAP_SUN_KEY: sunKey, [name]: "0".repeat(32) })).rejects.toThrow(
      `${name} is all zeros`,
    );
  },
);

describe("the record of taps", () => {
  /** Records `[set-up, counter]` pairs, where a set-up is in hours from now, and returns which were accepted. */
  async function accepted(taps, stored) {
    const { store } = await startQueue();
    const now = Date.now();
    if (stored) await store.redis.hset("pushtap:taps", "04", `${now + stored[0] * HOUR}:${stored[1]}`);
    const results = [];
    for (const [hours, counter, callId] of taps)
      results.push(
        await recordTap(store.redis, { uid: "04", setUpAt: now + hours * HOUR, counter }, 3, callId),
      );
    return results;
  }

  test.each([
    [
      "an earlier set-up stays ended",
      [
        [-1, 5],
        [-2, 9],
      ],
      [true, false],
    ],
    [
      "a set-up after one whose clock was ahead is accepted, and ends it",
      [
        [1, 5],
        [0.01, 1],
        [1, 6],
        [0.01, 2],
      ],
      [true, true, false, true],
    ],
    [
      "a clock that is ahead revives no earlier set-up",
      [
        [1, 5],
        [-1, 9],
      ],
      [true, false],
    ],
    [
      "a call that is repeated has the same result",
      [
        [0, 1, "a"],
        [0, 1, "a"],
        [0, 1, "b"],
      ],
      [true, true, false],
    ],
    [
      "no window opens behind a counter that 730c76c stored",
      [
        [-1, 4],
        [-1, 5],
        [-1, 7],
        [-1, 6],
      ],
      [false, false, true, true],
      [-1, 5],
    ],
    [
      "a set-up that 730c76c stored as ahead gives way",
      [
        [0, 1],
        [1, 6],
      ],
      [true, false],
      [1, 5],
    ],
  ])("%s", async (_rule, taps, results, stored?) => {
    expect(await accepted(taps, stored)).toEqual(results);
  });

  test("a counter is accepted if it is unused and inside the window, and only then", async () => {
    const { store } = await startQueue();
    let tags = 0;
    const property = fc.asyncProperty(
      fc.nat(4),
      fc.array(fc.integer({ min: 1, max: 12 })),
      async (window, counters) => {
        const [uid, used] = [`${++tags}`, []];
        for (const counter of counters) {
          const isGood = !used.includes(counter) && counter >= Math.max(0, ...used) - window;
          expect(await recordTap(store.redis, { uid, setUpAt: 0, counter }, window)).toBe(isGood);
          if (isGood) used.push(counter);
        }
      },
    );
    await fc.assert(property, { seed: 24, numRuns: 60 });
  });
});
