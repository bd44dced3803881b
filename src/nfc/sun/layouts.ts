import { InputError } from "../../errors.js";
import { encodeMessage } from "../../ndef/index.js";
import { MAC_DIGITS, MAC_NAME, PICC_DIGITS, SETUP_DIGITS } from "./link.js";

// Whoever sets up an NTAG 424 chooses what its link holds (NXP AN12196), and names the parameters.

const NAMES = {
  piccData: ["picc_data", "e", "picc", "p"],
  uid: ["uid"],
  counter: ["ctr", "counter"],
  fileData: ["enc"],
  mac: ["cmac", "c", "mac"],
  setup: ["setup"],
};
const KNOWN_NAMES = Object.values(NAMES).flat();
const LRP_PICC_DIGITS = 48;
const FILE_BYTES = 256;
const ALL_IN_ONE = {
  encrypted: /^([\da-f]{32})((?:[\da-f]{32})*)([\da-f]{16})$/i,
  plain: /^([\da-f]{14})(?:x([\da-f]{6}))?(?:x([\da-f]{16}))?$/i,
};

/** The parts of a signed link. */
export interface SignedLink {
  /** The UID and counter as the chip encrypts them, or in plain with the counter's low byte first. */
  identity: { encrypted: Buffer } | { uid: Buffer; counter: Buffer };
  /** Encrypted file data, in hex as the link has it. */
  fileData?: string | undefined;
  mac: Buffer;
  /** The texts that the MAC may cover, the usual ones first. */
  macInputs(): Iterable<string>;
  /** The MAC may depend on such a parameter in a way that cannot be seen. */
  hasUnknownParameter?: boolean;
  /** pushtap set the tag up, so the layout is certain. */
  isOwnLayout?: boolean;
}

export function unknownLayout(problem: string): InputError {
  return new InputError("INVALID_TAP", `This link cannot be checked: ${problem}.`);
}

const queryOf = (url: string): URLSearchParams => new URLSearchParams(/\?([^#]*)/.exec(url)?.[1]);
const isHex = (text: string | undefined, digits: number): text is string =>
  text?.length === digits && /^[\da-f]+$/i.test(text);

/** Whether a link seems to carry a signature, in any layout. */
export function looksSigned(url: string): boolean {
  return /[?&](picc_data=|(c|c?mac)=[\da-f]{16}(&|#|$)|e=[\da-f]{48}|uid=[\da-fx]+x[\da-f]{16})/i.test(url);
}

/** The MAC may start anywhere in the tag's NDEF file, and ends where its own digits begin. */
function* textsBefore(mac: string, url: string): Generator<string> {
  if (url.length > FILE_BYTES * 2) return;
  const message = Buffer.from(encodeMessage([{ type: "uri", uri: Buffer.from(url).toString() }]));
  const file = String.fromCharCode(message.length >> 8, message.length & 0xff) + message.toString("latin1");
  const end = file.lastIndexOf(mac);
  for (let start = end - 1; start >= 0; start--) yield file.slice(start, end);
}

/** Throws `INVALID_TAP` for a link that is not signed, or is signed in a way that pushtap does not know. */
export function parseSignedLink(url: string): SignedLink {
  const query = queryOf(url);
  const find = (part: keyof typeof NAMES): { name?: string; value?: string } => {
    const name = NAMES[part].find((one) => query.has(one));
    const [value, another] = name ? query.getAll(name) : [];
    return { name, value: another === undefined ? value : undefined };
  };
  const required = (part: keyof typeof NAMES, digits: number, value = find(part).value): string => {
    if (isHex(value, digits)) return value;
    const problem = `it needs one ${NAMES[part][0]} parameter of ${digits} hex digits`;
    throw new InputError("INVALID_TAP", `This is no signed link that pushtap knows: ${problem}.`, {
      remedy: "quoteLink",
    });
  };
  const { name: macName, value: macValue } = find("mac");
  const piccValue = find("piccData").value ?? "";
  const [, joinedPicc, joinedFileData, joinedMac] = (!macName && ALL_IN_ONE.encrypted.exec(piccValue)) || [];
  if (!joinedPicc && isHex(piccValue, LRP_PICC_DIGITS))
    throw unknownLayout("its tag is in LRP mode, and pushtap knows only AES");
  const isPlain = !joinedPicc && !isHex(piccValue, PICC_DIGITS) && !query.has("picc_data");
  const [, uid, joinedCounter, macAfterUid] =
    (isPlain && ALL_IN_ONE.plain.exec(find("uid").value ?? "")) || [];
  const counter = joinedCounter ?? (uid && find("counter").name ? required("counter", 6) : "");
  const identity = uid
    ? { uid: Buffer.from(uid, "hex"), counter: Buffer.from(counter, "hex").reverse() }
    : { encrypted: Buffer.from(required("piccData", PICC_DIGITS, joinedPicc), "hex") };
  const macDigits = required("mac", MAC_DIGITS, joinedMac ?? macAfterUid ?? macValue);
  const mac = Buffer.from(macDigits, "hex");
  if (query.has("picc_data") && query.has("setup")) {
    const setup = required("setup", SETUP_DIGITS).toLowerCase();
    return { identity, mac, isOwnLayout: true, macInputs: () => [setup + MAC_NAME] };
  }
  const given = joinedFileData ?? find("fileData").value ?? "";
  const fileData = /^([\da-f]{32})+$/i.test(given) ? given.toUpperCase() : undefined;
  return {
    identity,
    fileData,
    mac,
    hasUnknownParameter: [...query.keys()].some((name) => !KNOWN_NAMES.includes(name)),
    *macInputs() {
      // A framework may have sorted the parameters, so the usual inputs are rebuilt from their values.
      yield* fileData ? [`${fileData}&${macName}=`, fileData] : [""];
      yield* textsBefore(macDigits, url);
    },
  };
}
