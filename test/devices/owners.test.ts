import { expect, test } from "vitest";
import { EXPORT_HEADER, exportLine } from "../../src/tables/deviceExport.js";
import { openTokenTable } from "../../src/tables/tokens.js";
import { collect, streamOf, token } from "../tables/files.js";

const [A, B] = [1, 2].map(token);
const read = (content, options) => collect(openTokenTable(streamOf(content), { devices: true, ...options }));
const usersOf = async (content, options) => (await read(content, options)).map(({ user }) => user);

test.each([
  ["tokenable", "App\\Models\\Customer", "App\\Models\\Driver", "App\\Models\\Driver:7"],
  ["notifiable", "App\\\\Models\\\\Customer", "App\\\\Models\\\\Driver", "App\\Models\\Driver:7"],
  ["owner", "customer", "driver", "driver:7"],
])(
  "the %s of type %s is the user, and another model keeps its type",
  async (relation, userType, other, id) => {
    const table = `token,${relation}_type,${relation}_id\n${A},${userType},7\n${B},${other},7`;
    expect(await usersOf(table, { userType })).toEqual(["7", id]);
    await expect(read(table)).rejects.toMatchObject({ code: "USER_TYPE_UNKNOWN" });
  },
);

test.each([
  ["only Laravel's own user model", `token,tokenable_type,tokenable_id\n${A},App\\Models\\User,7`],
  ["a role in user_type", `token,user_type,user_id\n${A},admin,7`],
  ["a name beside the id", `token,owner,owner_id\n${A},Sam,7`],
])("a table with %s needs no question", async (_, table) => {
  expect(await usersOf(table)).toEqual(["7"]);
});

test.each([`id,password,customer_id,fcm_token\n1,x,2,${A}`, `user_id,token,user_id\n1,${A},2`])(
  "two columns that may hold the user are refused",
  async (table) => {
    await expect(read(table)).rejects.toMatchObject({ code: "COLUMN_AMBIGUOUS" });
  },
);

test.each([
  ["a separator has moved", `token,room,user_id\n${A},12,13,7`],
  ["a formula has lost", `token,user_id\n${A},#N/A`],
  ["has no type", `token,owner_type,owner_id\n${A},,7`],
])("a user id that %s binds nobody", async (_, table) => {
  const [row] = await read(table);
  expect(row).toEqual({ row: 2, token: A, problem: expect.any(String) });
});

test.each([
  ["deleted_at", "2026-01-01 10:00:00", "NULL"],
  ["deleted_at", "2026-01-01", "0000-00-00 00:00:00"],
  ["is_active", "0", "1"],
  ["revoked", "true", "false"],
])("a row whose %s is %s is left out, and one with %s is not", async (heading, retired, live) => {
  expect(await read(`token,${heading}\n${A},${retired}\n${B},${live}`)).toEqual([
    { row: 2, token: A, leftOut: `marked in ${heading}` },
    { row: 3, token: B },
  ]);
});

test.each([`"[""${A}"",""${B}""]"`, `"{${A},${B}}"`, `"${A}, ${B}"`])(
  "a cell with a list yields each token",
  async (cell) => {
    expect(await read(`user_id,devices\n7,${cell}`)).toEqual(
      [A, B].map((one) => ({ row: 2, token: one, user: "7" })),
    );
  },
);

const USERS = [
  "00123",
  "1E5",
  "123456789012",
  "3-4",
  "MAR1",
  "1.50",
  "TRUE",
  "+49 151",
  "App\\Models\\Driver:7",
  "42",
];
const exported = [
  EXPORT_HEADER,
  ...USERS.map((user, n) => exportLine({ token: token(n), kind: "token", user, unclaimed: "0" })),
];
const respelt = (cell) => (/^[\d.E-]+$|^MAR1$|^TRUE$/.test(cell) && cell !== "42" ? "0" : cell);

test.each([
  ["respells whatever looks like a value", (cells) => cells.map(respelt)],
  ["drops the apostrophes", (cells) => cells.map((cell) => respelt(cell).replace(/^'/, ""))],
  ["has moved the columns", (cells) => cells.toReversed()],
  ["keeps only two columns", ([one, , user]) => [user, one]],
])("an export names the same users after a spreadsheet %s", async (_, resave) => {
  const lines = exported.map((line) => resave(line.trimEnd().split(",")).join(";"));
  expect(await usersOf(lines.join("\r\n"))).toEqual(USERS);
});

test("an export of commit 730c76c is read whole", async () => {
  const file = `token,kind,user_id,platform,locale,registered_at,last_seen_at,unclaimed
${A},token,'+49%20151,ios,de,2026-01-05T09:00:00.000Z,2026-01-06T09:00:00.000Z,0
${B},token,00123,,,2026-01-05T09:00:00.000Z,2026-01-05T09:00:00.000Z,0
cFid,fid,,,,2026-01-05T09:00:00.000Z,2026-01-05T09:00:00.000Z,1
`;
  expect(await read(file)).toMatchObject([
    { user: "+49 151", platform: "ios", locale: "de", registeredAt: "2026-01-05T09:00:00.000Z" },
    { user: "00123" },
    { token: "cFid", kind: "fid", unclaimed: "1" },
  ]);
});
