import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { verifyTap } from "../../nfc.js";
import { bytes } from "../../simulators/nfc/chip.js";
import { diversify, tagKey } from "../../src/nfc/sun/keys.js";
import { AdminSession, authenticate } from "../../src/nfc/sun/session.js";
import { sdmSettings } from "../../src/nfc/tags/ntag424.js";
import { pulls } from "./support/pulls.js";
import { failure, hex, link, setUp, unchangedBy } from "./support/setup.js";

const ZERO = Buffer.alloc(16);
const sunKey = "000102030405060708090a0b0c0d0e0f";
const otherKey = "f".repeat(32);

/** A chip that expects exactly these commands. */
function scripted(...exchanges) {
  return async (apdu) => {
    const [expected, answer] = exchanges.shift();
    expect(hex(apdu)).toBe(expected.toLowerCase());
    return bytes(answer);
  };
}

const state = (encryptionKey, macKey, transactionId, counter) => ({
  encryptionKey: bytes(encryptionKey),
  macKey: bytes(macKey),
  transactionId: bytes(transactionId),
  counter,
});

describe("the worked examples of NXP's AN12196", () => {
  const session = state(
    "1309C877509E5A215007FF0ED19CA564",
    "4C6626F5E72EA694202139295C7A7FC7",
    "9D00C4DF",
    0,
  );

  test("AuthenticateEV2First", async () => {
    const chip = scripted(
      ["9071000002000000", "A04C124213C186F22399D33AC2A3021591AF"],
      [
        "90AF00002035C3E05A752E0144BAC0DE51C1F22C56B34408A23D8AEA266CAB947EA8E0118D00",
        "3FA64DB5446D1F34CD6EA311167F5E4985B89690C04A05F17FA7AB2F081206639100",
      ],
    );
    expect(await authenticate(chip, 0, ZERO, bytes("13C5DB8A5930439FC3DEF9A4C675360F"))).toEqual(session);
  });

  test("ChangeFileSettings, whose answer must carry the right MAC", async () => {
    const command = "905F0000190261B6D97903566E84C3AE5274467E89EAD799B7C1A0EF7A0400";
    const change = (answer) =>
      new AdminSession(scripted([command, answer]), { ...session, counter: 1 }).changeFileSettings(
        2,
        sdmSettings(0x20, 0x43, 0x43, 1),
      );
    await change("57BFF87B1241E93D9100");
    await expect(change("57BFF87B1241E93C9100")).rejects.toMatchObject(failure("WRITE_FAILED"));
  });

  test("ChangeKey, for another key and for key 0", async () => {
    const chip = scripted(
      [
        "90C4000029022CF362B7BF4311FF3BE1DAA295E8C68DE09050560D19B9E16C2393AE9CD1FAC75D0CE20BCD1D06E600",
        "203BB55D1089D5879100",
      ],
      [
        "90C400002900C0EB4DEEFEDDF0B513A03A95A75491818580503190D4D05053FF75668A01D6FDA6610234BDED643200",
        "9100",
      ],
    );
    const admin = new AdminSession(
      chip,
      state("4CF3CB41A22583A61E89B158D252FC53", "5529860B2FC5FB6154B7F28361D30BF9", "7614281A", 2),
    );
    await admin.changeKey(2, ZERO, bytes("F3847D627727ED3BC9C4CC050489B966"), 1);
    await admin.changeKey(0, ZERO, bytes("5004BF991F408672B1EF00F08F9E8647"), 1);
  });
});

test("keys are diversified as in AN10922, and the derivation never changes", () => {
  const input = bytes("04782E21801D80 3042F5 4E585020416275");
  expect(hex(diversify(bytes("00112233445566778899AABBCCDDEEFF"), input))).toBe(
    "a8dd63a3b89d54b37ca802473fda9175",
  );
  // Worked out with `openssl mac`.
  expect([0, 1, 2].map((number) => hex(tagKey(bytes(sunKey), number, bytes("04112233445566"))))).toEqual([
    "fc5ef53403ac079827a1ba6e399132eb",
    "545d388ad33bdbbc3f4b9776323ea181",
    "a874151e58c3ca7f7543f1cad825780f",
  ]);
});

async function signing(path = "t", reader = undefined) {
  const set = setUp("ntag424", reader);
  await set.station.write(link(path), { sunKey });
  return { ...set, tap: async () => (await set.station.read()).content };
}

test.each(["t", "p?sku=1#top", "x".repeat(150)])(
  "each tap of %s shows a link that proves the UID and a higher counter",
  async (path) => {
    const { chip, tap, station } = await signing(path);
    const [first, second] = [await tap(), await tap()];
    expect(first).toMatch(/[?&]picc_data=[\dA-F]{32}&setup=[\da-f]{11}&cmac=[\dA-F]{16}(#top)?$/);
    const [one, two] = [first, second].map((url) => verifyTap(url, sunKey));
    expect([one.uid, two.counter]).toEqual([hex(chip.uid).toUpperCase(), one.counter + 1]);
    expect(await station.read()).toMatchObject({ sun: true, tagInfo: { isWritable: false } });
    expect(() => verifyTap(first, otherKey)).toThrow(expect.objectContaining({ code: "TAP_FORGED" }));
  },
);

test("a change to any digit of the signature is a forgery", async () => {
  const url = await (await signing()).tap();
  const places = [...url.matchAll(/(?<==[\da-f]*)[\da-f]/gi)].map(({ index }) => index);
  expect(places).toHaveLength(59);
  fc.assert(
    fc.property(fc.constantFrom(...places), fc.integer({ min: 1, max: 15 }), (at, flip) => {
      const forged =
        url.slice(0, at) + (Number.parseInt(url[at], 16) ^ flip).toString(16) + url.slice(at + 1);
      expect(() => verifyTap(forged, sunKey)).toThrow(expect.objectContaining({ code: "TAP_FORGED" }));
    }),
    { seed: 16, numRuns: 300 },
  );
  expect(() => verifyTap(url.replace(/&setup=\w+/, ""), sunKey)).toThrow(
    expect.objectContaining({ code: "TAP_FORGED" }),
  );
  for (const broken of ["", "https://a.io", url.split("&")[0], `${url}&cmac=${"0".repeat(16)}`]) {
    expect(() => verifyTap(broken, sunKey)).toThrow(expect.objectContaining({ code: "INVALID_TAP" }));
  }
});

test("only the master key rewrites a signing tag, or restores its factory state", async () => {
  const { station, chip, tap } = await signing();
  await unchangedBy(chip, station.write(link()), failure("READ_ONLY"));
  await unchangedBy(chip, station.write(link(), { sunKey: otherKey }), failure("WRONG_KEY"));
  await unchangedBy(chip, station.erase({ sunKey: otherKey }), failure("WRONG_KEY"));
  await station.write(link("new"), { sunKey });
  expect(verifyTap(await tap(), sunKey).counter).toBe(2);
  await station.erase({ sunKey });
  expect([chip.hidden.some(Boolean), chip.memory.subarray(32).some(Boolean)]).toEqual([false, false]);
});

test("a tag that another tool has sign, but left open to writing, is not emptied by a plain write", async () => {
  const { station, chip } = await signing();
  // Its access rights: free reading and writing.
  chip.hidden.set(bytes("e0ee"), 90);
  await unchangedBy(chip, station.write(link("x".repeat(99))), failure("READ_ONLY", /signs its link/));
  await unchangedBy(chip, station.erase(), { code: "READ_ONLY", remedy: "useSunKey" });
});

test("a signing tag whose capability container forbids writing keeps signing", async () => {
  const { station, chip, tap } = await signing();
  chip.memory[14] = 0xff;
  await unchangedBy(chip, station.write(link(), { sunKey }), failure("READ_ONLY"));
  expect(verifyTap(await tap(), sunKey).counter).toBe(2);
});

test("a tag with one foreign key, another chip and a link that is too long are refused unchanged", async () => {
  const { station, chip } = setUp("ntag424");
  await unchangedBy(chip, station.write(link("x".repeat(200)), { sunKey }), failure("MESSAGE_TOO_LARGE"));
  chip.hidden[3 * 17] = 1;
  await unchangedBy(chip, station.write(link(), { sunKey }), failure("WRONG_KEY", /Key 3/));
  const other = setUp("ntag215");
  await unchangedBy(
    other.chip,
    other.station.write(link(), { sunKey }),
    failure("NOT_SUPPORTED", /NTAG 424/),
  );
});

test.each([
  [link(), { sunKey: "abc" }, "INVALID_SETTING"],
  [link(), { sunKey: "0".repeat(32) }, "INVALID_SETTING"],
  [link(), { sunKey, lock: true }, "INVALID_PARAMETERS"],
  [link("?cmac=1"), { sunKey }, "INVALID_URL"],
  [[{ type: "text", text: "x" }], { sunKey }, "INVALID_PARAMETERS"],
])("%j with %j is refused", async (records, options, code) => {
  await expect(setUp("ntag424").station.write(records, options)).rejects.toMatchObject({ code });
});

test("the keys change last, and key 0 last of all", async () => {
  const { apdus } = await signing();
  const changes = apdus
    .filter((apdu) => /^(00d6|905f|90c4)/.test(apdu))
    .map((apdu) => (apdu.startsWith("90c4") ? apdu.slice(10, 12) : apdu.slice(2, 4)));
  expect(changes).toEqual(["d6", "5f", "01", "02", "03", "04", "00"]);
});

test("a tag pulled during the set-up or its undoing is finished by a second run, or undone", async () => {
  const setUpTag = (station) => station.write(link(), { sunKey });
  const undo = (station) => station.erase({ sunKey });
  for await (const { chip } of pulls(setUp("ntag424").chip, "acr122u", setUpTag)) {
    const { station } = setUp(chip);
    await setUpTag(station);
    expect(verifyTap((await station.read()).content, sunKey).counter).toBe(2);
  }
  for await (const { chip } of pulls((await signing()).chip, "acr122u", undo)) {
    await undo(setUp(chip).station);
    expect(chip.hidden.some(Boolean)).toBe(false);
  }
});

describe("a previous master key", () => {
  const rotated = { sunKey: otherKey, previousSunKeys: ["e".repeat(32), sunKey] };
  const move = (station) => station.write(link(), rotated);

  test("still verifies its tags, until a write moves them to the current key", async () => {
    const { station, tap } = await signing();
    expect(verifyTap(await tap(), rotated).counter).toBe(2);
    await move(station);
    expect(verifyTap(await tap(), otherKey).counter).toBe(2);
  });

  test("leaves a tag that is pulled during the move verifiable once it signs, and movable", async () => {
    for await (const { chip } of pulls((await signing()).chip, "acr122u", move)) {
      const { station } = setUp(chip);
      const { sun, content } = await station.read();
      if (sun) expect(verifyTap(content, rotated).uid).toBe(hex(chip.uid).toUpperCase());
      await move(station);
      await station.erase({ sunKey: otherKey });
      expect(chip.hidden.some(Boolean)).toBe(false);
    }
  });
});

test("a set-up is later than the one before it, although that one's clock was ahead", async () => {
  onTestFinished(() => vi.useRealTimers());
  vi.setSystemTime(Date.now() + 3_600_000);
  const { station, tap } = await signing();
  const { setUpAt } = verifyTap(await tap(), sunKey);
  vi.useRealTimers();
  await station.write(link(), { sunKey });
  expect(verifyTap(await tap(), sunKey).setUpAt).toBeGreaterThan(setUpAt);
});

describe("a tag that another tool has used", () => {
  const SETTINGS = 88;

  test("takes a plain write if it is a wiped Bolt Card", async () => {
    const { station, chip } = setUp("ntag424");
    chip.hidden.set(bytes("06 40e0ee 01 ffff"), SETTINGS);
    await station.write(link());
    expect(await station.read()).not.toHaveProperty("sun");
  });

  test("is set up if its keys are zeros of version 1", async () => {
    const { station, chip } = setUp("ntag424");
    for (const number of [0, 1, 2, 3, 4]) chip.hidden[number * 17 + 16] = 1;
    await station.write(link(), { sunKey });
    expect(verifyTap((await station.read()).content, sunKey).counter).toBe(2);
  });

  test.each([
    ["919d", failure("NOT_SUPPORTED", /LRP mode/)],
    ["91ad", failure("WRITE_FAILED", /delays/)],
    ["6300", failure("WRITE_ERROR", /cut short/)],
  ])("is refused for the true reason if it answers each authentication with %s", async (status, refusal) => {
    const { station, chip, reader } = setUp("ntag424");
    reader.intercept = (apdu, proceed) => (apdu[1] === 0x71 ? bytes(status) : proceed());
    await unchangedBy(chip, station.write(link(), { sunKey }), refusal);
  });
});

test.each([
  ["lost", () => bytes("6300")],
  ["garbled", (answer) => Buffer.from(answer).fill(answer[0] ^ 1, 0, 1)],
])("an authentication frame that is %s is not taken for a wrong key", async (_fault, spoil) => {
  const { station, reader, tap } = await signing();
  for (let target = 1, frames = 1; target <= frames; target++) {
    let isAuthenticating = false;
    frames = 0;
    reader.intercept = (apdu, proceed) => {
      isAuthenticating = apdu[1] === 0x71 || (isAuthenticating && apdu[1] === 0xaf);
      return isAuthenticating && ++frames === target ? spoil(proceed()) : proceed();
    };
    await station.write(link(), { sunKey });
  }
  expect(verifyTap(await tap(), sunKey).counter).toBe(2);
});
