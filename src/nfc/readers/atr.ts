/** What a reader's ATR says about the card in its field (PC/SC part 3). */
export type CardKind =
  | { family: "type2" | "type4" | "type5" }
  | { family: "classic"; sectors: 16 | 40 }
  | { family: "other"; name: string };

const STORAGE_CARD = "804f0ca000000306";
const ISO_15693 = [0x09, 0x0a, 0x0b, 0x0c];
const ISO_14443_A = 0x03;
const MIFARE_PLUS = { family: "other", name: "MIFARE Plus" } as const;

const KINDS: Record<string, CardKind> = {
  "0001": { family: "classic", sectors: 16 },
  "0002": { family: "classic", sectors: 40 },
  "0003": { family: "type2" },
  // For a card that it cannot name, a reader reports FF and the card's SAK.
  ff00: { family: "type2" },
  ff08: { family: "classic", sectors: 16 },
  ff88: { family: "classic", sectors: 16 },
  ff18: { family: "classic", sectors: 40 },
  ff98: { family: "classic", sectors: 40 },
  "0026": { family: "other", name: "MIFARE Mini" },
  "002f": { family: "other", name: "Jewel" },
  "0030": { family: "other", name: "Topaz" },
  f004: { family: "other", name: "Topaz" },
  "0036": MIFARE_PLUS,
  "0037": MIFARE_PLUS,
  "0038": MIFARE_PLUS,
  "0039": MIFARE_PLUS,
  "003b": { family: "other", name: "FeliCa" },
  f011: { family: "other", name: "FeliCa" },
  f012: { family: "other", name: "FeliCa" },
};

/** Contactless ATRs start `3B 8n 80 01`. Any other is a contact card, such as the one in a SAM slot. */
export function isContactless(atr: Buffer): boolean {
  return /^3b8.8001/.test(atr.toString("hex"));
}

export function cardKind(atr: Buffer): CardKind {
  if (atr.toString("hex", 4, 12) !== STORAGE_CARD) return { family: "type4" };
  if (ISO_15693.includes(atr[12] ?? 0)) return { family: "type5" };
  const name = atr.toString("hex", 13, 15);
  // Besides those in the table, the named memory cards of ISO 14443-A are Type 2 tags, such as Infineon's my-d.
  const isType2 = atr[12] === ISO_14443_A && name.startsWith("00");
  return (
    KINDS[name] ?? (isType2 ? { family: "type2" } : { family: "other", name: `card of PC/SC type ${name}` })
  );
}
