import { NfcError } from "../nfcError.js";
import { CardError } from "../readers/readerHub.js";
import type { TagLink } from "../readers/tagLink.js";
import { FACTORY_KEY, KeyNumber, type MasterKeys, tagKey } from "../sun/keys.js";
import {
  AdminSession,
  type AuthenticationFailure,
  authenticate,
  nativeCommand,
  type Transmit,
} from "../sun/session.js";

const GET_KEY_VERSION = 0x64;
/** Key 0 comes last, since it guards the others. */
const KEY_ORDER = [1, 2, 3, 4, KeyNumber.admin];
/** A key's version hints whether it is still the factory's, which saves a failed attempt. */
const [FACTORY_VERSION, DERIVED_VERSION] = [0, 1];

export interface KeyedTag {
  link: TagLink;
  uid: Buffer;
  /** Resets the chip, which ends an authentication, and selects the NDEF file again. */
  reopen(): Promise<void>;
}

/** The work on the tag starts again after this error. */
const brokenExchange = (): CardError => new CardError("reset", "an exchange with it was cut short");

function refusal(failure: AuthenticationFailure, number: number): Error {
  const unchanged = (code: NfcError["code"], problem: string): NfcError =>
    new NfcError(code, `${problem} Nothing was changed.`);
  switch (failure) {
    case "wrongKey":
      return unchanged(
        "WRONG_KEY",
        `Key ${number} of the tag is neither the factory's nor one of this master key or the previous ones.`,
      );
    case "denied":
      return unchanged("NOT_SUPPORTED", "This tag is in LRP mode for good, and pushtap knows only AES.");
    case "delayed":
      return unchanged("WRITE_FAILED", "After many wrong keys, the tag delays each attempt. Try again.");
    case "broken":
      return brokenExchange();
  }
}

/** The keys of one tag. Each is the factory's or derived from a master key, in any mix that a pull can leave. */
export class TagKeys {
  readonly #tag: KeyedTag;
  readonly #transmit: Transmit;
  readonly #current = new Map<number, Buffer>();
  /** The master keys, with the one that last opened a key first. The chip counts each failed attempt. */
  #likeliest: Buffer[];

  private constructor(tag: KeyedTag, masterKeys: MasterKeys) {
    this.#tag = tag;
    this.#transmit = tag.link.transmit.bind(tag.link);
    this.#likeliest = [...masterKeys];
  }

  /** Authenticates with every key, so that a tag with a foreign one is refused before anything changes. */
  static async prove(tag: KeyedTag, masterKeys: MasterKeys): Promise<TagKeys> {
    const keys = new TagKeys(tag, masterKeys);
    const versions = new Map<number, number | undefined>();
    for (const number of KEY_ORDER)
      versions.set(number, (await nativeCommand(keys.#transmit, GET_KEY_VERSION, Buffer.of(number))).data[0]);
    tag.link.wasAuthenticated = true;
    for (const [number, version] of versions) {
      const failure = await keys.#find(number, version);
      if (!failure) continue;
      // A garbled frame or another program's command can look like a refusal, so only a repeated one counts.
      await tag.reopen();
      const again = await keys.#find(number, version);
      if (again) throw again === failure ? refusal(failure, number) : brokenExchange();
    }
    await tag.reopen();
    return keys;
  }

  /** Authenticates with key 0, which is already proved. */
  async session(): Promise<AdminSession> {
    const key = this.#current.get(KeyNumber.admin) ?? FACTORY_KEY;
    const state = await authenticate(this.#transmit, KeyNumber.admin, key);
    if (typeof state === "string") throw brokenExchange();
    return new AdminSession(this.#transmit, state);
  }

  /** Changes the keys that are not yet those of `masterKey`, and proves the new key 0. */
  async changeTo(session: AdminSession, masterKey: Buffer): Promise<void> {
    for (const [number, oldKey] of this.#current) {
      const key = tagKey(masterKey, number, this.#tag.uid);
      const version = key === FACTORY_KEY ? FACTORY_VERSION : DERIVED_VERSION;
      if (!key.equals(oldKey)) await session.changeKey(number, oldKey, key, version);
      this.#current.set(number, key);
    }
    await this.session();
    await this.#tag.reopen();
  }

  /** Tries each candidate for one key, and resolves with the reason if none opens it. */
  async #find(number: number, version: number | undefined): Promise<AuthenticationFailure | undefined> {
    const candidates = this.#likeliest.toSpliced(version === FACTORY_VERSION ? 0 : Infinity, 0, FACTORY_KEY);
    for (const masterKey of candidates) {
      const key = tagKey(masterKey, number, this.#tag.uid);
      const outcome = await authenticate(this.#transmit, number, key);
      if (outcome === "wrongKey") continue;
      if (typeof outcome === "string") return outcome;
      this.#current.set(number, key);
      this.#likeliest = this.#likeliest.toSorted((a, b) => Number(b === masterKey) - Number(a === masterKey));
      return undefined;
    }
    return "wrongKey";
  }
}
