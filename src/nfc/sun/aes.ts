import { createCipheriv, createDecipheriv } from "node:crypto";
import { cmac as aesCmac } from "@noble/ciphers/aes.js";

export const ZERO_BLOCK = Buffer.alloc(16);

export function encrypt(key: Buffer, blocks: Buffer, iv: Buffer = ZERO_BLOCK): Buffer {
  return createCipheriv("aes-128-cbc", key, iv).setAutoPadding(false).update(blocks);
}

export function decrypt(key: Buffer, blocks: Buffer, iv: Buffer = ZERO_BLOCK): Buffer {
  return createDecipheriv("aes-128-cbc", key, iv).setAutoPadding(false).update(blocks);
}

export function cmac(key: Buffer, ...parts: Uint8Array[]): Buffer {
  return Buffer.from(aesCmac(Buffer.concat(parts), key));
}

/** The eight bytes of a CMAC that an NTAG 424 sends: those at odd positions. */
export function shortMac(key: Buffer, ...parts: Uint8Array[]): Buffer {
  return Buffer.from(cmac(key, ...parts).filter((_, index) => index % 2 === 1));
}
