import { InputError } from "../../errors.js";

// pushtap's signed link ends in picc_data=…&setup=…&cmac=…. The chip fills in the first, which is its encrypted
// UID and counter, and the last. Setting a tag up again restarts its counter, so `setup`, the time of the set-up,
// is signed too. It tells a new first tap from a replay of an old one.

export const [PICC_DIGITS, SETUP_DIGITS, MAC_DIGITS] = [32, 11, 16];
export const [SETUP_NAME, MAC_NAME] = ["&setup=", "&cmac="];
/** Where each part starts, counted from the first digit of the encrypted data. */
export const SETUP_OFFSET = PICC_DIGITS + SETUP_NAME.length;
export const MAC_OFFSET = SETUP_OFFSET + SETUP_DIGITS + MAC_NAME.length;
export const SIGNED_LENGTH = MAC_OFFSET + MAC_DIGITS;
const STAMP = new RegExp(`${SETUP_NAME}([\\da-f]{${SETUP_DIGITS}})${MAC_NAME}`);
/** A stamp further ahead than this comes from no clock, and counting on from it could overflow. */
const LATEST_STAMP = 16 ** SETUP_DIGITS / 2;

/** Adds the three parameters to a link, each filled with `digit`. */
export function withSignature(uri: string, digit: string): string {
  if (/[?&](picc_data|setup|cmac)=/.test(uri)) {
    throw new InputError(
      "INVALID_URL",
      "Leave picc_data, setup and cmac out of a signed link: they are added to it.",
    );
  }
  const [picc, setup, mac] = [PICC_DIGITS, SETUP_DIGITS, MAC_DIGITS].map((length) => digit.repeat(length));
  const parameters = `picc_data=${picc}${SETUP_NAME}${setup}${MAC_NAME}${mac}`;
  return uri.replace(/^[^#]*/, (base) => `${base}${base.includes("?") ? "&" : "?"}${parameters}`);
}

/** Returns the time, but always later than the stamp in the tag's old message, whichever clock was wrong. */
export function setupStamp(oldMessage: Buffer | undefined): string {
  const old = Number.parseInt(STAMP.exec(oldMessage?.toString("latin1") ?? "")?.[1] ?? "0", 16);
  return Math.max(Date.now(), old < LATEST_STAMP ? old + 1 : 0)
    .toString(16)
    .padStart(SETUP_DIGITS, "0");
}
