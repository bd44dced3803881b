import { Readable } from "node:stream";
import { zipSync } from "fflate";

export const token = (n) => `d${n}-Xk_q:APA91b${"aZ9_-x".repeat(23)}`;
export const streamOf = (content) => Readable.from([Buffer.from(content)]);

export async function collect(opening) {
  const items = [];
  for await (const batch of await opening) items.push(...batch);
  return items;
}

export function zip(files) {
  return zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, Buffer.from(text)])), {
    level: 1,
  });
}

export function inlineRows(...rows) {
  const cell = (text) => `<c t="inlineStr"><is><t>${text}</t></is></c>`;
  return rows.map((cells) => `<row>${cells.map(cell).join("")}</row>`).join("");
}

/** A workbook of `sheets` (`{ name, state, rows }`, with rows as XML). Style n has the nth of `formats`. */
export function workbook(sheets, { strings = [], formats = [], properties = "" } = {}) {
  const each = (items, write) => items.map(write).join("");
  const related = (id, kind, target) =>
    `<Relationship Id="${id}" Type="http://x/${kind}" Target="${target}"/>`;
  return zip({
    "xl/workbook.xml": `<workbook><workbookPr ${properties}/><sheets>${each(sheets, ({ name = "Sheet", state = "visible" }, n) => `<sheet name="${name}" state="${state}" r:id="s${n}"/>`)}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each(sheets, (_, n) => related(`s${n}`, "worksheet", `/xl/w/${n}.xml`))}${related("a", "sharedStrings", "s.xml")}${related("b", "styles", "f.xml")}</Relationships>`,
    "xl/s.xml": `<sst>${each(strings, (xml) => `<si>${xml}</si>`)}</sst>`,
    "xl/f.xml": `<styleSheet><numFmts>${each(formats, (code, n) => `<numFmt numFmtId="${200 + n}" formatCode='${code}'/>`)}</numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf/>${each(formats, (_, n) => `<xf numFmtId="${200 + n}"/>`)}</cellXfs></styleSheet>`,
    ...Object.fromEntries(
      sheets.map(({ rows }, n) => [
        `xl/w/${n}.xml`,
        `<x:worksheet><x:sheetData>${rows}</x:sheetData></x:worksheet>`,
      ]),
    ),
  });
}
