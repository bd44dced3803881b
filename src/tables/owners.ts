/** Whose device a row holds. Where a file leaves that open, the reader refuses it and does not guess. */
import { InputError } from "../errors.js";
import { columnsNamed, describeColumns, headingKey, onlyColumn } from "./headings.js";
import { formulaProblem, quoted, type Row } from "./row.js";
import type { Table } from "./table.js";

const USER_HEADINGS = [
  "external_user_id",
  "external_id",
  "user",
  "user_uuid",
  "owner_id",
  "notifiable_id",
  "tokenable_id",
  "customer_id",
  "owner",
];
/** Only in an export of Laravel's users table is `id` the user, not the device. */
const USERS_TABLE = ["remember_token", "email_verified_at", "password"];
/** Laravel's own user model, by its class or its usual morph alias. */
const USUAL_USER_TYPE = /^((app(models)?)?user|users)$/;
/** What a program writes where it has no user. */
const NOBODY = /^(undefined|NaN|nan|None)$/;

export function findUserColumn(table: Table, header: Row): number | undefined {
  const plain = onlyColumn(table.name, header, ["user_id"]);
  if (plain !== undefined) return plain;
  const isUsersTable = columnsNamed(header, USERS_TABLE).length > 0;
  const found = [...USER_HEADINGS, ...(isUsersTable ? ["id"] : [])].flatMap((one) =>
    columnsNamed(header, [one]),
  );
  // Beside `owner_id`, the column `owner` holds a name.
  const keys = found.map((column) => headingKey(header.cells[column] ?? ""));
  const candidates = found.filter(
    (_, at) => !keys.some((key) => new RegExp(`^${keys[at]}(uu)?id$`).test(key)),
  );
  if (candidates.length <= 1) return candidates[0];
  throw new InputError(
    "COLUMN_AMBIGUOUS",
    `Several columns of ${table.name} may hold the users: ${describeColumns(header, candidates)}.`,
    { remedy: "chooseUserColumn" },
  );
}

/** mysql's exports double each backslash. */
function typeIn(cell = ""): string {
  return cell.replace(/\\+/g, "\\").replace(/^\\|^(NULL|\\N)$/g, "");
}

export interface OwnerOptions {
  /** The value of a polymorphic relation's type column that stands for the app's user model. */
  userType?: string;
  /** The first rows below the header. */
  sample: readonly Row[];
}

/** Reads user ids as the Laravel package makes them: the user model's bare key, and `Type:key` for any other model. */
export class OwnerColumn {
  readonly #column: number;
  readonly #typeColumn: number | undefined;
  readonly #userType: string | undefined;

  constructor(table: Table, header: Row | undefined, column: number, { userType, sample }: OwnerOptions) {
    const relation = /^(.+)(?:id)$/.exec(headingKey(header?.cells[column] ?? ""))?.[1];
    const [typeColumn] = header && relation ? columnsNamed(header, [`${relation}type`]) : [];
    const types = [...new Set(sample.map(({ cells }) => typeIn(cells[typeColumn ?? -1])))].filter(Boolean);
    // A column such as `user_type` may hold a role in place of a model.
    const isPolymorphic =
      userType !== undefined ||
      /able$|^(owner|model)$/.test(relation ?? "") ||
      types.some((type) => type.includes("\\"));
    this.#column = column;
    this.#typeColumn = isPolymorphic ? typeColumn : undefined;
    this.#userType = userType && headingKey(userType);

    const listed = types.slice(0, 10).join(", ");
    if (this.#typeColumn === undefined) {
      if (userType === undefined) return;
      throw new InputError("COLUMN_NOT_FOUND", `${table.name} has no column of types beside its user ids.`);
    }
    if (userType === undefined && !types.every((type) => this.#isUser(type))) {
      const message = `The devices in ${table.name} belong to these types: ${listed}. Which is the app's user model?`;
      throw new InputError("USER_TYPE_UNKNOWN", message, { remedy: "chooseUserType" });
    }
    if (types.length > 0 && !types.some((type) => this.#isUser(type)))
      table.warn(`None of the first rows has the type ${userType}. Their types are ${listed}.`);
  }

  get column(): number {
    return this.#column;
  }

  /** `id` is the text of the row's user cell, and `cell` is that text as the file has it. */
  read(row: Row, cell: string, id: string): { user?: string; problem?: string } {
    if (NOBODY.test(cell)) return {};
    if (/^\d([.,]\d+)?E\+\d+$/i.test(cell))
      return { problem: `a spreadsheet has rounded its user id to ${cell}. Export the column as text` };
    const problem = formulaProblem(cell);
    if (problem) return { problem };
    // pandas writes the ids of a column with gaps as 42.0.
    const user = /^(\d+)\.0+$/.exec(cell)?.[1] ?? id;
    if (this.#typeColumn === undefined) return { user };
    const type = typeIn(row.cells[this.#typeColumn]);
    if (this.#isUser(type)) return { user };
    if (type && this.#userType !== undefined) return { user: `${type}:${user}` };
    return {
      problem: `its owner has the type ${quoted(type)}, and it is not known whether that is the user model`,
    };
  }

  #isUser(type: string): boolean {
    const key = headingKey(type);
    return this.#userType === undefined ? USUAL_USER_TYPE.test(key) : key === this.#userType;
  }
}
