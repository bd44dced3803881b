import { InputError } from "../../errors.js";
import { nearest } from "../../nearest.js";
import { recordsFromJson, wifiRecord } from "../composeMessage.js";

/** Each column's other headings. Case, spaces and punctuation do not matter. */
export const COLUMNS = {
  type: ["record type"],
  label: [],
  url: ["link", "website"],
  uri: [],
  text: [],
  lang: ["language", "language code"],
  mime: ["mime type"],
  data: [],
  ssid: ["wifi", "network", "wifi ssid", "wifi name", "network name"],
  password: ["wifi password", "passphrase"],
  security: ["wifi security", "encryption"],
  firstName: ["given name"],
  lastName: ["surname", "family name"],
  phone: ["telephone", "mobile", "phone number"],
  email: ["email address"],
  organization: ["organisation", "company"],
  title: ["job title"],
  aar: ["package", "package name"],
  record: ["records"],
} as const;

export type Column = keyof typeof COLUMNS;
export type Cells = Record<Column, string>;

const CONTACT = ["firstName", "lastName", "phone", "email", "organization", "title"] as const;
const TYPES = ["vcard", "uri", "text", "mime", "wifi", "aar"];
/** What is left of a long number after a spreadsheet has rounded it. */
const ROUNDED_NUMBER = /^\d[.,]\d+E\+\d+$/i;

function refuse(message: string): never {
  throw new InputError("INVALID_PARAMETERS", message);
}

/** The records of each type that the filled cells make. In a contact's row, `url` belongs to the contact. */
function recordsByType(cells: Cells, type: string): Record<string, object[]> {
  const { url, uri, text, lang, mime, data, ssid, password, security, aar } = cells;
  // Exports put an apostrophe before a number, so that a spreadsheet keeps its plus or zero.
  const person = { ...cells, phone: cells.phone.replace(/^'/, "") };
  const contact = CONTACT.filter((field) => person[field]).map((field) => [field, person[field]]);
  const isContact = type ? type === "vcard" : contact.some(([field]) => field !== "title");
  const when = (condition: unknown, record: object): object[] => (condition ? [record] : []);
  return {
    vcard: when(isContact, { type: "vcard", vcard: { ...Object.fromEntries(contact), ...(url && { url }) } }),
    uri: [isContact ? "" : url, uri].filter(Boolean).map((address) => ({ type: "uri", uri: address })),
    text: when(text, { type: "text", text, languageCode: lang || undefined }),
    mime: when(mime || data, { type: "mime", mimeType: mime, data }),
    wifi: when(ssid || password, wifiRecord(ssid, password, security)),
    aar: when(aar, { type: "aar", packageName: aar }),
  };
}

/** The records of one row, not yet validated. A `type` cell picks one kind; an app record may go with any. */
export function rowRecords(cells: Cells): unknown[] {
  for (const column of ["password", "phone"] as const) {
    if (!ROUNDED_NUMBER.test(cells[column])) continue;
    refuse(`A spreadsheet has rounded the ${column}. Format the column as text and type it again.`);
  }
  const type = cells.type.toLowerCase().replace(/\W/g, "").replace(/^url$/, "uri");
  if (type && !TYPES.includes(type)) {
    const guess = nearest(type, TYPES);
    refuse(`Unknown type "${cells.type}". ${guess ? `Did you mean ${guess}?` : `Use ${TYPES.join(", ")}.`}`);
  }
  const byType = recordsByType(cells, type);
  if (type && byType[type]?.length === 0) refuse(`Its type is ${type}, but the cells for that are empty.`);
  const records = [
    ...TYPES.filter((kind) => !type || kind === type || kind === "aar").flatMap((kind) => byType[kind] ?? []),
    ...(cells.record ? recordsFromJson(cells.record, "The record cell") : []),
  ];
  return records.length > 0 ? records : refuse("It has nothing to write. Fill it in or remove it.");
}
