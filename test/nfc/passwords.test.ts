import { expect, test } from "vitest";
import { bytes } from "../../simulators/nfc/chip.js";
import { phoneReads } from "./support/phone.js";
import { pulls } from "./support/pulls.js";
import { failure, hex, link, setUp, unchangedBy } from "./support/setup.js";

const CONFIG_PAGES = {
  ntag210: 0x10,
  "ultralight-ev1": 0x10,
  ntag212: 0x25,
  "ultralight-ev1-128": 0x25,
  ntag213: 0x29,
  ntag215: 0x83,
  ntag216: 0xe3,
};
const RAW_READERS = ["acr122u", "acr1252"];
const tagPassword = "1a2b3c4d";
/** AUTH0, ACCESS and PWD. */
const settingsOf = ({ model, memory }) =>
  hex(memory.subarray(CONFIG_PAGES[model] * 4 + 3)).replace(/^(..)(..).{6}(.{8}).*/, "$1 $2 $3");

async function holdingLink(model, reader, options) {
  const set = setUp(model, reader);
  await set.station.write(link("old"), { format: true, ...options });
  return set;
}

test.each(Object.keys(CONFIG_PAGES).flatMap((model) => RAW_READERS.map((reader) => [model, reader])))(
  "a protected %s on %s is read by anyone, and written only with its password",
  async (model, reader) => {
    const { station, chip } = await holdingLink(model, reader);
    await station.protect({ tagPassword });
    expect(settingsOf(chip)).toBe("00 00 1a2b3c4d");
    expect(await station.read()).toMatchObject({
      records: link("old"),
      protection: "write",
      tagInfo: { isWritable: false },
    });
    await unchangedBy(chip, station.write(link()), { code: "READ_ONLY", remedy: "giveTagPassword" });
    await unchangedBy(chip, station.erase({ tagPassword: "other" }), failure("WRONG_PASSWORD"));
    await unchangedBy(chip, station.unprotect({ tagPassword: "other" }), failure("WRONG_PASSWORD"));
    const written = await station.write(link(), { tagPassword });
    expect(phoneReads(chip)).toBe(written.hex);
    await station.unprotect({ tagPassword });
    expect(settingsOf(chip)).toBe("ff 00 ffffffff");
  },
);

test.each(RAW_READERS)(
  "a tag protected against reading opens on %s only with its password",
  async (reader) => {
    const { station, chip } = await holdingLink("ntag215", reader, { protect: "read", tagPassword });
    expect(phoneReads(chip)).toBeUndefined();
    expect(await station.read({ tagPassword, memory: true })).toMatchObject({
      records: link("old"),
      protection: "read",
    });
    // The authentication of the last read must not linger.
    await expect(station.read()).rejects.toMatchObject({ code: "READ_ERROR", remedy: "giveTagPassword" });
    expect((await station.write(link(), { tagPassword })).warnings.join()).toMatch(/phone may find nothing/);
    await station.lock({ tagPassword });
    await unchangedBy(chip, station.unprotect({ tagPassword }), failure("READ_ONLY", /locked for good/));
  },
);

test.each([
  ["ntag210", 0x10],
  ["ntag213", 0x04],
  ["ntag213", 0x29],
  ["ntag213", 0x2a],
  ["ntag216", 0x2d],
])("an %s that another tool read-protected from page %i is unprotected", async (model, auth0) => {
  const { station, chip } = await holdingLink(model, "acr122u");
  chip.memory.set(bytes(`${hex([auth0])} 80050000 ${tagPassword}`), CONFIG_PAGES[model] * 4 + 3);
  await station.unprotect({ tagPassword });
  expect(settingsOf(chip)).toBe("ff 00 ffffffff");
});

test.each([
  // The author of NFC Tools gives E2 FC 71 4C for "abcd".
  ["abcd", "e2fc714c"],
  ["12345678", "12345678"],
  ["text:12345678", "25d55ad2"],
])("the password %j is the bytes %s", async (text, expected) => {
  const { chip } = await holdingLink("ntag213", "acr122u", { protect: "write", tagPassword: text });
  expect(settingsOf(chip)).toBe(`00 00 ${expected}`);
});

test("a password goes only to a tag that needs one, and a wrong one is tried once", async () => {
  const { station, chip, apdus } = await holdingLink("ntag213", "acr122u", { tagPassword });
  await station.read({ tagPassword });
  expect(apdus.join()).not.toContain(tagPassword);
  chip.memory.set([4, 0x83], 0x29 * 4 + 3);
  await expect(station.write(link(), { tagPassword })).rejects.toMatchObject(failure("WRONG_PASSWORD"));
  expect(chip.hidden[3]).toBe(1);
  await station.protect({ tagPassword, oldTagPassword: "ffffffff" });
  expect(settingsOf(chip)).toBe("00 00 1a2b3c4d");
});

test("a tag whose password page ignores the write is not protected", async () => {
  const { station, chip, reader } = await holdingLink("ntag213", "acr122u");
  reader.intercept = (apdu, proceed) => (hex(apdu).startsWith("ffd6002b") ? bytes("9000") : proceed());
  await unchangedBy(chip, station.protect({ tagPassword }), failure("WRITE_FAILED"));
});

test.each([
  ["ntag203", "acr122u", /NTAG21x/],
  ["classic1k", "acr122u", /NTAG21x/],
  ["ntag213", "generic", /reader cannot send/],
])("a %s on %s takes no password, and is not written either", async (model, reader, reason) => {
  const { station, chip } = await holdingLink(model, reader);
  await unchangedBy(
    chip,
    station.write(link(), { protect: "write", tagPassword }),
    failure("NOT_SUPPORTED", reason),
  );
});

test.each([undefined, "", "FFFFFFFF"])("%j cannot be set as a password", async (password) => {
  await expect(setUp("ntag213").station.protect({ tagPassword: password })).rejects.toMatchObject(
    failure("INVALID_PARAMETERS"),
  );
});

test("a pull during a change of password never runs into another tool's attempt limit", async () => {
  const { chip: original } = await holdingLink("ntag213", "acr122u", {
    protect: "write",
    tagPassword: "old",
  });
  original.memory[0x2a * 4] = 1;
  const change = (station) => station.protect({ tagPassword, oldTagPassword: "old" });
  for await (const { chip } of pulls(original, "acr122u", change)) {
    await change(setUp(chip, "acr122u").station);
    expect(settingsOf(chip)).toBe("00 00 1a2b3c4d");
  }
});

const CHANGES = {
  protecting: [{}, (station) => station.protect({ tagPassword, protect: "read" }), "00 80 1a2b3c4d"],
  "a change of password": [
    { protect: "read", tagPassword: "00000001" },
    (station) => station.protect({ tagPassword, oldTagPassword: "00000001" }),
    "00 00 1a2b3c4d",
  ],
  unprotecting: [
    { protect: "read", tagPassword },
    (station) => station.unprotect({ tagPassword }),
    "ff 00 ffffffff",
  ],
};

test.each(Object.keys(CHANGES).flatMap((name) => RAW_READERS.map((reader) => [name, reader])))(
  "a tag pulled during %s on %s is open, as it was, or opens with the new password, and a second run finishes",
  async (name, reader) => {
    const [start, change, end] = CHANGES[name];
    const original = (await holdingLink("ntag213", reader, start)).chip;
    for await (const { chip, isDone } of pulls(original, reader, change)) {
      const state = settingsOf(chip);
      expect(
        state === settingsOf(original) || state.startsWith("ff") || state.endsWith(tagPassword),
        state,
      ).toBe(true);
      if (!isDone) await change(setUp(chip, reader).station);
      expect(settingsOf(chip)).toBe(end);
    }
  },
);

test.each([
  ["another maker's version", bytes("0053040201000f03")],
  ["no version", undefined],
])("a look-alike NTAG213 with %s opens with the password that hides it", async (_kind, version) => {
  for (const reader of ["acr122u", "acr1252"]) {
    const { station, chip } = setUp("ntag213", reader);
    const exchange = chip.exchange.bind(chip);
    chip.exchange = (frame) => (frame[0] === 0x60 ? (version ?? exchange(bytes("ff"))) : exchange(frame));
    await station.write(link(), { protect: "read", tagPassword: "sesame" });
    await expect(station.read({ tagPassword: "wrong" })).rejects.toMatchObject(failure("WRONG_PASSWORD"));
    await station.write(link("new"), { tagPassword: "sesame" });
    await station.unprotect({ tagPassword: "sesame" });
    expect((await station.read()).records).toEqual(link("new"));
  }
});

test.each([
  ["1A 2B 3C 4D", 1],
  ["0x1A2B3C4D", 1],
  ["1a:2b:3c:4d", 1],
  ["1A2B3C4D ", 1],
  ["text:1A 2B 3C 4D", 0],
])("the password %j stays text, with %i warnings that name the hex form", async (tagPassword, count) => {
  const { station } = setUp("ntag213");
  const { warnings } = await station.write(link(), { protect: "write", tagPassword });
  expect(warnings).toEqual(Array(count).fill(expect.stringContaining("1A2B3C4D")));
  await expect(station.unprotect({ tagPassword: "1A2B3C4D" })).rejects.toMatchObject(
    failure("WRONG_PASSWORD"),
  );
  await station.unprotect({ tagPassword });
});

test.each(["acr122u", "acr1252"])(
  "an %s that fails to send the password does not call it wrong",
  async (model) => {
    const { station, reader } = setUp("ntag213", model);
    await station.write(link(), { protect: "write", tagPassword: "1A2B3C4D" });
    reader.intercept = (apdu, proceed) => (apdu.includes(bytes("1b1a2b3c4d")) ? bytes("6300") : proceed());
    await expect(station.erase({ tagPassword: "1A2B3C4D" })).rejects.toMatchObject(failure("WRITE_ERROR"));
  },
);
