export const tablesErrors = {
  COLUMN_AMBIGUOUS: "Several columns of the file could be the wanted one.",
  COLUMN_NOT_FOUND: "The file has no token column, or no column of the given name.",
  HEADER_NOT_FOUND: "None of the file's first 50 rows has a known heading.",
  NOT_A_TABLE: "The file is not a list, CSV, TSV or xlsx file; the message says how to export it as one.",
  SHEET_NOT_FOUND: "The workbook has no sheet of the name or number that was given.",
  TABLE_DAMAGED: "The workbook is cut short or corrupt.",
  TABLE_EMPTY: "The file has no rows at all.",
  TABLE_TOO_LARGE: "A cell, a row or another part of the workbook is past one of the limits in tables.md.",
  USER_TYPE_UNKNOWN:
    "The devices of an import belong to models, and it is not known which of them is the user.",
  UNKNOWN_ENCODING: "The named code page is not known.",
};
