import { headingKey } from "../../tables/headings.js";
import { placeholderNames } from "../template.js";
import type { BatchPlan } from "./plan.js";
import type { BatchRow } from "./planRow.js";
import { COLUMNS, type Column } from "./rowRecords.js";
import { EXPORT_COLUMNS } from "./sheet.js";

// An export says what is on each tag, and works as the input of another batch. So each link stands in one cell only.

const SECRET_HEADING = /\b(pass(word|wort|phrase|code)?|secret|pwd|psk|pin|key|token)s?\b|pass(word|phrase)/i;
const LINK_SOURCES: Column[] = ["uri", "url", "content"];
/** No network takes this password, so a batch refuses the row until it is filled in again. */
const NO_PASSWORD = "?";

const linkOf = (record: unknown): unknown =>
  record instanceof Object && "type" in record && record.type === "uri" && "uri" in record && record.uri;

function withoutPasswords(records: readonly unknown[]): string {
  const hide = (field: string, value: unknown): unknown =>
    field === "password" && value ? NO_PASSWORD : value;
  return records.length > 0 ? JSON.stringify(records, hide) : "";
}

function withoutFirstLink<Item>(records: readonly Item[]): Item[] {
  const first = records.find(linkOf);
  return records.filter((record) => record !== first);
}

/** The positions of the columns that hold a secret, by their heading or by their use in a password. */
function secretColumns({ sheet: { header }, rows }: BatchPlan): number[] {
  const passwords = rows.flatMap(({ inputs }) =>
    inputs.map((input) => input instanceof Object && "password" in input && input.password),
  );
  const used = new Set(placeholderNames(passwords).map(headingKey));
  const isSecret = (heading: string): boolean =>
    used.has(headingKey(heading)) || SECRET_HEADING.test(heading.replace(/(?<=[a-z])(?=[A-Z])|_/g, " "));
  return header.cells.flatMap((heading, at) => (isSecret(heading) ? [at] : []));
}

/** A row's cells, where its columns make the records: without the link's source, and without passwords in JSON. */
function cellsBesideLink({ sheet }: BatchPlan, { cells, inputs }: BatchRow): string[] {
  const link = inputs.map(linkOf).find(Boolean);
  const sources = LINK_SOURCES.flatMap((column) => sheet.positionsOf(column));
  const source = sources.find((at) => cells[at] === link);
  const [recordAt] = sheet.positionsOf("record");
  const isLinkInJson = source === undefined && !cells[sheet.linkAt ?? -1];
  return cells.map((cell, at) => {
    if (at !== recordAt || !cell) return at === source ? "" : cell;
    const records = [JSON.parse(cell)].flat();
    return withoutPasswords(isLinkInJson ? withoutFirstLink(records) : records);
  });
}

/** The header and a line for each tag: row, UID, label and link, and then the row's own cells without secrets. */
export function exportTable(plan: BatchPlan, tags: { row: number; tagId: string }[]): (string | number)[][] {
  const { sheet, isTemplate } = plan;
  const { cells: headings } = sheet.header;
  const own = new Map(
    plan.rows.map((row) => [row.number, { row, cells: isTemplate ? row.cells : cellsBesideLink(plan, row) }]),
  );
  const recordColumns = (Object.keys(COLUMNS) as Column[]).flatMap((column) => sheet.positionsOf(column));
  const secrets = secretColumns(plan);
  const isRepeated = (at: number): boolean =>
    (sheet.isExport && EXPORT_COLUMNS.includes(headingKey(headings[at] ?? ""))) ||
    ["label", ...(plan.matchUid ? ["uid"] : [])].includes(headingKey(headings[at] ?? "")) ||
    (!isTemplate && recordColumns.includes(at) && [...own.values()].every(({ cells }) => !cells[at]));
  const kept = [...headings.keys()].filter((at) => headings[at] && !secrets.includes(at) && !isRepeated(at));
  const hasMoreRecords = isTemplate && plan.rows.some(({ inputs }) => withoutFirstLink(inputs).length > 0);
  const headingAt = (at: number): string => {
    const heading = headings[at] ?? "";
    const key = headingKey(heading);
    if (key === "link" && !isTemplate)
      return sheet.positionsOf("url")[0] === at ? "url" : "link of the sheet";
    if (EXPORT_COLUMNS.includes(key) || (hasMoreRecords && key === "record"))
      return `${heading} of the sheet`;
    const makesRecords = recordColumns.includes(at) && !sheet.positionsOf("label").includes(at);
    return isTemplate && makesRecords ? `(${heading})` : heading;
  };
  const lines = tags.flatMap(({ row: number, tagId }) => {
    const { row, cells = [] } = own.get(number) ?? {};
    if (!row) return [];
    const records = row.recordsFor(tagId);
    const more = hasMoreRecords ? [withoutPasswords(withoutFirstLink(records))] : [];
    const link = String(records.map(linkOf).find(Boolean) || "");
    return [[number, tagId, row.label, link, ...kept.map((at) => cells[at] ?? ""), ...more]];
  });
  return [[...EXPORT_COLUMNS, ...kept.map(headingAt), ...(hasMoreRecords ? ["record"] : [])], ...lines];
}
