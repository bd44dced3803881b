import { encodeMessage } from "../ndef/index.js";
import { NfcError } from "./nfcError.js";
import { accepted } from "./readers/rawChannel.js";
import { CardError } from "./readers/readerHub.js";
import { type ReaderDialect, SIGNALS, type TagLink } from "./readers/tagLink.js";
import type { WaitOptions } from "./readerWatch.js";
import type { Station, TagChange } from "./station.js";
import type { NdefStore, Tag } from "./tags/tag.js";
import { Access } from "./tags/type2/access.js";
import { chipByVersion, type Type2Chip } from "./tags/type2/chips.js";
import { GET_VERSION } from "./tags/type2/identify.js";
import { ACK, FAST_READ, FAST_READ_PAGES, PWD_AUTH, WRITE } from "./tags/type2/pages.js";
import { FACTORY_PASSWORD } from "./tags/type2/password.js";

export interface Finding {
  assumption: string;
  result: "held" | "failed" | "skipped";
  /** Why it was skipped, or what happened instead. */
  detail?: string;
}

/** Resolves with whether the assumption held, or with the reason why it cannot be tried. */
type Trial = [assumption: string, run: () => Promise<boolean | string>];

const TEST_MESSAGE = Buffer.from(encodeMessage([{ type: "uri", uri: "https://example.com/selftest" }]));
const NO_RAW = "the reader passes no raw frames";

/** The trials that make the chip refuse a command come last, since some readers cannot wake it again. */
function type2Trials(link: TagLink, tag: Tag): Trial[] {
  const read = (page: number): Promise<Buffer | undefined> => link.readBinary(page, 16);
  const rawChip = async (): Promise<Type2Chip | undefined> => {
    const version = tag.password && (await link.canSendRaw()) ? await link.raw([GET_VERSION], 8) : undefined;
    return version && chipByVersion(version);
  };
  const withRaw = (run: (chip: Type2Chip) => Promise<boolean | string>) => async () => {
    const chip = await rawChip();
    return chip ? run(chip) : "that needs raw frames and an NTAG21x or Ultralight EV1";
  };
  /** No common chip has a page 255, so reading it halts the chip. */
  const halt = async (): Promise<boolean> => !accepted(await link.transmit([0xff, 0xb0, 0, 0xff, 16]));
  const answers = async (): Promise<boolean> => !!accepted(await link.transmit([0xff, 0xb0, 0, 0, 16]));
  return [
    ["READ BINARY returns four pages", async () => (await read(0))?.length === 16],
    [
      "The reader's UID is the one in the chip's memory",
      async () => {
        const [uid, pages] = [accepted(await link.transmit([0xff, 0xca, 0, 0, 0])), await read(0)];
        return !!pages && !!uid?.equals(Buffer.concat([pages.subarray(0, 3), pages.subarray(4, 8)]));
      },
    ],
    [
      "Raw frames reach the chip: GET_VERSION names it",
      async () => {
        if (!tag.password) return "that needs an NTAG21x or Ultralight EV1";
        return link.hasFastPath || (await link.canSendRaw()) ? !!(await rawChip()) : NO_RAW;
      },
    ],
    [
      "FAST_READ returns up to 240 bytes at once, and standard commands work after it",
      withRaw(async ({ pages }) => {
        const count = Math.min(pages, FAST_READ_PAGES);
        const fast = await link.raw([FAST_READ, 0, count - 1], count * 4);
        return !!fast && !!(await read(0))?.equals(fast.subarray(0, 16));
      }),
    ],
    [
      "READ rolls over to page 0 at the end of memory",
      withRaw(
        async ({ pages }) =>
          !!(await read(pages - 1))?.subarray(4).equals((await read(0))?.subarray(0, 12) ?? Buffer.of()),
      ),
    ],
    [
      "A password reaches the chip, and a write after it is acknowledged",
      withRaw(async ({ config = 0 }) => {
        const settings = await read(config);
        if (!settings || settings.readUInt8(4) & Access.attemptLimit) return "the tag limits attempts";
        if (!(await link.raw([PWD_AUTH, ...FACTORY_PASSWORD], 2, true))) return false;
        // The chip has just proved that this is its password, so writing it again changes nothing.
        if (link.dialect === "acr122u") return link.updateBinary(config + 2, FACTORY_PASSWORD, true);
        return (await link.raw([WRITE, config + 2, ...FACTORY_PASSWORD], 1, true))?.[0] === ACK;
      }),
    ],
    [
      "A refused command is reported, and the chip can be woken after it",
      async () => (await halt()) && link.wake().then(answers),
    ],
    ["A PC/SC reset alone wakes a halted chip", async () => (await halt()) && link.reselect().then(answers)],
  ];
}

async function runTrials(tag: Tag, store: NdefStore, link: TagLink): Promise<Finding[]> {
  const trials: Trial[] = [
    [
      "A message is written and read back, and the old content is restored",
      async () => (await store.write({ bytes: TEST_MESSAGE }))(),
    ],
    [
      "The reader beeps and blinks",
      async () =>
        link.hasFastPath
          ? (await link.transmit(Buffer.from(SIGNALS.success, "hex"))).at(-2) === 0x90
          : "it is no ACS reader",
    ],
    ["After a reset, the tag has the same UID", () => link.reselect().then(() => true)],
    ...(tag.family === "type2" ? type2Trials(link, tag) : []),
  ];
  if (tag.family === "type5") {
    trials.push([
      "Raw frames reach the chip: it tells its locks",
      async () => ((await link.canSendRaw()) ? (await link.raw([0x02, 0x2c, 0, 0], 2))?.[0] === 0 : NO_RAW),
    ]);
  }
  const findings: Finding[] = [];
  for (const [assumption, run] of trials) {
    try {
      const outcome = await run();
      if (typeof outcome === "string") findings.push({ assumption, result: "skipped", detail: outcome });
      else findings.push({ assumption, result: outcome ? "held" : "failed" });
    } catch (error) {
      // Lost contact during the write is an error. Later it is a finding: the tag has its content back by then.
      if (!(error instanceof NfcError || (error instanceof CardError && findings.length > 0))) throw error;
      findings.push({ assumption, result: "failed", detail: error.message });
    }
  }
  return findings;
}

/** Tries what pushtap assumes about a reader on the tag that comes, and changes nothing for good. */
export async function selfTest(
  station: Station,
  wait: WaitOptions,
): Promise<TagChange & { dialect: ReaderDialect; atr: string; findings: Finding[] }> {
  let original: Buffer | undefined;
  try {
    return await station.changeOne(wait, [], async (tag, link) => {
      const { content } = tag;
      if (content.state !== "ndef" || !(await content.store.isWritable())) {
        const problem = `This ${tag.chip} is not a formatted, writable tag. Nothing was changed.`;
        throw new NfcError("NOT_SUPPORTED", `${problem} Use a spare one, at best an NTAG215.`);
      }
      // Another program's reset starts this again, perhaps with the test message on the tag.
      if (original) await content.store.write({ bytes: original });
      original ??= await content.store.read();
      return {
        dialect: link.dialect,
        atr: link.atr.toString("hex"),
        findings: await runTrials(tag, content.store, link),
      };
    });
  } catch (error) {
    if (!(error instanceof NfcError) || !original?.length) throw error;
    throw new NfcError(
      error.code,
      `${error.message} In hex, its own message was ${original.toString("hex")}.`,
    );
  }
}
