import { InputError } from "../../errors.js";
import { nearest } from "../../nearest.js";
import { recordsFromJson, wifiRecord } from "../composeMessage.js";

/** Each column's other headings. Case, spaces and punctuation do not matter. */
export const COLUMNS = {
  type: ["record type", "Type (Link/Text)"],
  label: ["description"],
  content: ["Content (http://....)"],
  url: ["link", "website", "urls", "links", "web page", "web page 1", "website 1 - value", "home page"],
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
  mobilePhone: ["mobile number", "cell phone", "phone 1 - value", "phone: mobile"],
  workPhone: ["business phone", "phone: work"],
  homePhone: ["phone: home"],
  email: ["email address", "primary email", "email 1 - value", "work email", "email: work"],
  organization: ["organisation", "company", "company name", "organization name", "organization 1 - name"],
  title: [],
  jobTitle: ["organization title", "organization 1 - title", "position"],
  aar: ["package", "package name"],
  record: ["records"],
} as const;

export type Column = keyof typeof COLUMNS;
export type Cells = Record<Column, string>;

export const PHONES = ["phone", "mobilePhone", "workPhone", "homePhone"] as const;
const TYPES = ["vcard", "uri", "text", "mime", "wifi", "aar"];
/** What is left of a long number after a spreadsheet has rounded it. */
export const ROUNDED_NUMBER = /^\d[.,]\d+E\+\d+$/i;

/** In an address book's export, the column "Title" holds a form of address. */
const FORM_OF_ADDRESS = /^(mr|mrs|ms|miss|mx|dr|prof|sir)\.?$/i;

function refuse(message: string): never {
  throw new InputError("INVALID_PARAMETERS", message);
}

/** The filled fields of the row's contact. Google's exports join several values with " ::: ". */
function contactOf(cells: Cells): Record<string, string> {
  const { firstName, lastName, email, organization } = cells;
  // Exports put an apostrophe before a number, so that a spreadsheet keeps its plus or zero.
  const phone = (PHONES.map((column) => cells[column]).find(Boolean) ?? "").replace(/^'/, "");
  const title = cells.jobTitle || cells.title.replace(FORM_OF_ADDRESS, "");
  const fields = Object.entries({ firstName, lastName, phone, email, organization, title, url: cells.url });
  return Object.fromEntries(
    fields.flatMap(([name, value]) => (value ? [[name, value.split(" ::: ")[0] ?? ""]] : [])),
  );
}

/** The records of each type that the filled cells make. In a contact's row, `url` belongs to the contact. */
function recordsByType(cells: Cells, type: string, link: string): Record<string, object[]> {
  const { uri, lang, mime, data, ssid, password, security, aar, content } = cells;
  const vcard = contactOf(cells);
  const isPerson = vcard.firstName || vcard.lastName || vcard.phone || vcard.email;
  const hasOtherRecord = link || cells.url || uri || cells.text || mime || ssid || cells.record;
  // Beside a link or a network, a company is only the row's name.
  const isContact = type ? type === "vcard" : isPerson || (vcard.organization && !hasOtherRecord && !content);
  // NXP TagWriter's files have one column for links and text.
  const spare = isContact || hasOtherRecord ? "" : content;
  const isLink = type ? type === "uri" : /^[a-z][a-z\d+.-]*:\S+$/i.test(spare);
  const [url, text] = isLink ? [cells.url || spare, cells.text] : [cells.url, cells.text || spare];
  if (link && url && url !== link && !isContact)
    refuse("It has both a link and a url. Change the link itself, and remove the url.");
  const when = (condition: unknown, record: object): object[] => (condition ? [record] : []);
  return {
    vcard: when(isContact, { type: "vcard", vcard }),
    uri: [link, isContact ? "" : url, uri].filter(Boolean).map((address) => ({ type: "uri", uri: address })),
    text: when(text, { type: "text", text, languageCode: lang || undefined }),
    mime: when(mime || data, { type: "mime", mimeType: mime, data }),
    wifi: when(ssid || password, wifiRecord(ssid, password, security)),
    aar: when(aar, { type: "aar", packageName: aar }),
  };
}

/**
 * The records of one row, not yet validated. A `type` cell picks one kind; an app record may go with any.
 * `link` is that of an export's row, which never belongs to a contact.
 */
export function rowRecords(cells: Cells, link = ""): unknown[] {
  for (const column of ["password", ...PHONES] as const) {
    if (!ROUNDED_NUMBER.test(cells[column])) continue;
    refuse(`A spreadsheet has rounded the ${column}. Format the column as text and type it again.`);
  }
  const type = cells.type
    .toLowerCase()
    .replace(/[\W_]|record$/g, "")
    .replace(/^(url|link)$/, "uri");
  if (type && !TYPES.includes(type)) {
    const guess = nearest(type, TYPES);
    refuse(`Unknown type "${cells.type}". ${guess ? `Did you mean ${guess}?` : `Use ${TYPES.join(", ")}.`}`);
  }
  const byType = recordsByType(cells, type, link);
  if (type && byType[type]?.length === 0) refuse(`Its type is ${type}, but the cells for that are empty.`);
  const records = [
    ...TYPES.filter((kind) => !type || kind === type || kind === "aar").flatMap((kind) => byType[kind] ?? []),
    ...(cells.record ? recordsFromJson(cells.record, "The record cell") : []),
  ];
  return records.length > 0 ? records : refuse("It has nothing to write. Fill it in or remove it.");
}
