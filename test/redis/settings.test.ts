import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { redisAddress } from "../../queues/redis/address.js";
import { laravelRedisAdvice } from "../../queues/redis/laravel.js";
import { explainOutage } from "../../queues/redis/outages.js";
import { InputError } from "../../src/errors.js";
import { ensureDataFolder } from "../../src/settings/privateFolder.js";
import { scratchFolder } from "../support/scratch.js";

test("a sentinel URL gives its hosts, name, database and both logins", () => {
  const REDIS_URL = "rediss+sentinel://app:a%40b@one,[::1]:5000/my%20main/3?sentinelPassword=c%26d";
  expect(redisAddress({ REDIS_URL }).options).toMatchObject({
    sentinels: [
      { host: "one", port: 26_379 },
      { host: "::1", port: 5_000 },
    ],
    name: "my main",
    db: 3,
    username: "app",
    password: "a@b",
    sentinelPassword: "c&d",
    enableTLSForSentinelMode: true,
  });
});

test.each([
  "127.0.0.1:6379",
  "http://host",
  "redis://:hunter2%@host",
  "redis://:hunter2/x@host",
  "redis://host/main",
  "redis+sentinel://:hunter2@host:26379",
  "redis+sentinel://:hunter2@one:port,two/main",
  "redis+sentinel://:hunter2@one,/main",
])("REDIS_URL=%s is refused without its password", (REDIS_URL) => {
  expect(() => redisAddress({ REDIS_URL })).toThrow(/^REDIS_URL: expected a redis:(?!.*hunter2)/);
});

test("any percent-encoded password is read back whole, and stays out of the name", () => {
  const property = fc.property(fc.string({ unit: "grapheme", minLength: 1 }), (password) => {
    const { name, options } = redisAddress({
      REDIS_URL: `redis+sentinel://:${encodeURIComponent(password)}@a/main`,
    });
    expect([name, options.password]).toEqual(['"main" of the sentinels a', password]);
  });
  fc.assert(property, { seed: 1 });
});

test.each([
  [{ REDIS_HOST: "redis" }, "redis://redis:6379/2"],
  [
    { REDIS_HOST: "tls://cache", REDIS_USERNAME: "app", REDIS_PASSWORD: "a/b" },
    "rediss://app:PERCENT_ENCODED_PASSWORD@cache:6379/2",
  ],
  [
    { REDIS_HOST: "::1", REDIS_PORT: "7000", REDIS_SCHEME: "tls", REDIS_CACHE_DB: "2" },
    "rediss://[::1]:7000/3",
  ],
  [{ APP_KEY: "k", REDIS_URL: "rediss://:secret@db:6380/2" }, "rediss://:PERCENT_ENCODED_PASSWORD@db:6380/3"],
])("Laravel's %j becomes %s", (environment, url) => {
  expect(laravelRedisAdvice(environment).fix.split("PUSHTAP_REDIS_URL=")[1]).toBe(url);
  expect(laravelRedisAdvice({ ...environment, PUSHTAP_REDIS_URL: url })).toBeUndefined();
});

test.each([
  [true, { APP_KEY: "k", REDIS_URL: "redis://db/0" }],
  [true, { APP_KEY: "k", REDIS_URL: "redis://db", REDIS_CACHE_DB: "0" }],
  [true, { APP_KEY: "k", PUSHTAP_REDIS_URL: "redis://localhost/1" }],
  [true, { REDIS_HOST: "db", REDIS_CACHE_DB: "5", PUSHTAP_REDIS_URL: "redis://db:6379/5" }],
  [
    true,
    { CACHE_STORE: "redis", REDIS_URL: "tls://db:6380?database=3", PUSHTAP_REDIS_URL: "rediss://db:6380/3" },
  ],
  [false, { APP_KEY: "k", REDIS_URL: "redis://db" }],
  [false, { APP_KEY: "k", REDIS_URL: "redis://db/0", PUSHTAP_REDIS_URL: "redis://db/1" }],
  [false, { REDIS_HOST: "cache", PUSHTAP_REDIS_URL: "redis://db/1" }],
  [false, { REDIS_URL: "redis://db/0" }],
])("that Laravel would flush pushtap's database is %s of %j", (isFlushed, environment) => {
  expect(laravelRedisAdvice(environment)?.message.includes("cache:clear") ?? false).toBe(isFlushed);
});

test("PUSHTAP_REDIS_URL wins, whatever Laravel's REDIS_URL holds", () => {
  expect(redisAddress({ REDIS_URL: "tcp://cache", PUSHTAP_REDIS_URL: "redis://own:1/2" }).name).toBe("own:1");
});

test("an outage is explained by its cause, and other errors pass", () => {
  const aborted = Object.assign(new Error("EXECABORT Transaction discarded"), {
    previousErrors: [new Error("MISCONF Errors writing to the AOF file: No space left on device")],
  });
  expect(explainOutage(aborted)).toMatchObject({
    code: "REDIS_UNAVAILABLE",
    message: expect.stringContaining("No space left"),
  });
  for (const error of [new Error("WRONGTYPE Operation against a key"), new InputError("USAGE", "BUSY")])
    expect(explainOutage(error)).toBe(error);
});

function dataFolderFrom(root, subfolder, environment = {}) {
  const cwd = vi.spyOn(process, "cwd").mockReturnValue(join(root, subfolder));
  onTestFinished(() => cwd.mockRestore());
  return ensureDataFolder(environment);
}

test.each([
  [{ ".pushtap/api-key": "k" }, ".pushtap"],
  [{ ".env": "REDIS_URL=redis://host" }, ".env"],
])("in a subfolder of %j no data folder is made, and %s is named", (files, name) => {
  const root = scratchFolder({
    ...files,
    "app/Models/User.php": "",
    "other/composer.json": "{}",
    "other/app/a": "",
  });
  expect(() => dataFolderFrom(root, "app/Models")).toThrow(
    `${join(root, name)}. Run the command in ${root},`,
  );
  expect(existsSync(join(root, "app/Models/.pushtap"))).toBe(false);
  // A project of its own, or a folder that was asked for, is no mistake.
  expect(dataFolderFrom(root, "other/app")).toBe(join(root, "other/app/.pushtap"));
  expect(dataFolderFrom(root, "app", { PUSHTAP_DATA_DIR: ".pushtap" })).toBe(join(root, "app/.pushtap"));
});

test.each([
  [".pushtap", { ".pushtap/anything": "" }, "*\n"],
  ["data", { "data/emulator/demo.json": "" }, "*\n"],
  ["new/data", {}, "*\n"],
  ["storage", { "storage/users-file.txt": "" }, false],
  ["data", { "data/.gitignore": "api-key\n" }, "api-key\n"],
])("the data folder %s with %j gets the .gitignore %j", (PUSHTAP_DATA_DIR, files, expected) => {
  const file = join(dataFolderFrom(scratchFolder(files), ".", { PUSHTAP_DATA_DIR }), ".gitignore");
  expect(existsSync(file) && readFileSync(file, "utf8")).toBe(expected);
});
