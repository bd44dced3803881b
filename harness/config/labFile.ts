import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { parse } from "yaml";
import { z } from "zod";
import { InputError, messageOf } from "../../src/errors.js";
import { dataEventOf } from "../../src/events/eventRules.js";
import { parseInput } from "../../src/parseInput.js";
import { readUserText } from "../../src/userFiles.js";
import { abilitiesSchema } from "../core/rig.js";
import { refuseNewerVersion } from "../core/stateFile.js";
import { appiumSchema, isGrid, isLocal } from "./appiumSettings.js";
import { LOCATORS } from "./locators.js";
import { nfcSettingsSchema } from "./nfcFunctions.js";
import { kindOf, LACKS } from "./phoneKind.js";

export const DEFAULT_LAB_FILE = "lab.yaml";
const DEFAULT_SUITES = ["push", "nfc", "shell"] as const;

const text = z.string({ error: "expected text (put a number in quotes)" }).min(1);
const seconds = z.number().positive().max(86_400);
const httpUrl = z.url({ protocol: /^https?$/ });
const route = z.string().startsWith("/");
/** An app id is passed to adb's shell, so it may hold no shell metacharacter. */
const appId = z.string().regex(/^[A-Za-z][\w-]*(\.[\w-]+)+$/, "expected an id such as com.example.app");

/** A build that Appium or a grid fetches, such as `https://…`, `bs://…` or `storage:…`. `C:` is a drive. */
const REMOTE_BUILD = /^[a-z][\w+.-]+:/i;

const appSchema = z.strictObject({
  id: appId,
  name: text.optional(),
  path: text.optional(),
  scheme: z
    .string()
    .regex(/^[a-z][a-z\d+.-]*$/i, "expected a scheme such as myapp")
    .optional(),
  webview: z.boolean().default(true),
  activity: text.default("com.nativephp.mobile.ui.MainActivity"),
  install: z.strictObject({ android: text.optional(), ios: text.optional() }).default({}),
  iosBuild: text.optional(),
  stubs: text.optional(),
  dataEvent: text.default(dataEventOf()),
  home: route.default("/"),
  linkRoute: route.default("/?from=pushtap"),
  env: z
    .record(
      z.string().regex(/^[A-Za-z_]\w*$/, "expected a variable's name"),
      z.union([z.string(), z.number(), z.boolean()]).transform(String),
    )
    .optional(),
  nativeItems: z.array(z.strictObject({ label: text, route })).default([]),
});

const phoneFields = {
  name: text,
  udid: text.optional(),
  appId: appId.optional(),
  install: text.optional(),
  lacks: z.array(z.enum(LACKS)).optional(),
  rig: text.optional(),
  capabilities: z.record(z.string(), z.unknown()).default({}),
};

const locatorsOf = (defaults: object) => z.partialRecord(z.enum(Object.keys(defaults)), text).default({});

const phoneSchema = z.discriminatedUnion("platform", [
  z.strictObject({ ...phoneFields, platform: z.literal("android"), locators: locatorsOf(LOCATORS.android) }),
  z.strictObject({ ...phoneFields, platform: z.literal("ios"), locators: locatorsOf(LOCATORS.ios) }),
]);

const rigFields = { id: text, abilities: abilitiesSchema.prefault({}) };
const command = z.tuple([text], z.string(), { error: "expected a list: the program, then its arguments" });

const rigSchema = z.discriminatedUnion("type", [
  z.strictObject({ ...rigFields, type: z.literal("prompt") }),
  z.strictObject({ ...rigFields, type: z.literal("command"), present: command, remove: command }),
  z.strictObject({ ...rigFields, type: z.literal("http"), url: httpUrl, tokenFrom: text.optional() }),
  z.strictObject({ id: text, type: z.literal("module"), path: text, options: z.unknown().optional() }),
]);

const fieldsSchema = z.strictObject({
  version: z.literal(1, { error: "expected 1" }),
  app: appSchema,
  phones: z.array(phoneSchema).min(1, "list at least one phone"),
  appium: appiumSchema.prefault({}),
  probe: z.strictObject({ host: text.optional(), port: z.int().min(0).max(65_535).default(0) }).optional(),
  reader: z
    .strictObject({
      name: text.optional(),
      url: httpUrl.optional(),
      keyFrom: text.default("PUSHTAP_API_KEY"),
    })
    .optional(),
  rigs: z.array(rigSchema).default([]),
  nfc: nfcSettingsSchema.prefault({}),
  plugins: z.array(text).default([]),
  suites: z
    .strictObject({
      builtIn: z.array(z.enum([...DEFAULT_SUITES, "core"])).default([...DEFAULT_SUITES]),
      files: z.array(text).default([]),
    })
    .prefault({}),
  retries: z.int().min(0).max(10).default(1),
  record: z.boolean().default(true),
  quarantineAfter: z.int().min(1).default(3),
  timeouts: z
    .strictObject({
      event: seconds.default(30),
      quiet: seconds.default(5),
      screen: seconds.default(30),
      rig: seconds.max(240).default(120),
      test: seconds.default(600),
      lease: z.number().min(0).default(900),
    })
    .prefault({}),
});

const labFileSchema = fieldsSchema.superRefine(({ app, phones, rigs, probe, appium }, context) => {
  const refuse = (path: PropertyKey[], message: string): void =>
    context.addIssue({ code: "custom", path, message });
  const refuseRepeats = (list: string, field: string, values: (string | undefined)[]): void => {
    const index = values.findIndex((value, at) => value && values.indexOf(value) < at);
    if (index >= 0) refuse([list, index, field], `"${values[index]}" is listed twice`);
  };
  const rigIds = rigs.map(({ id }) => id);
  refuseRepeats("rigs", "id", rigIds);
  for (const field of ["name", "udid"] as const) {
    const values = phones.map((phone) => phone[field]);
    refuseRepeats("phones", field, values);
  }
  const onGrid = isGrid(appium, phones);
  const onThisMachine = isLocal(appium, phones);
  for (const [index, phone] of phones.entries()) {
    const { name, platform, udid, rig, install = app.install[platform] } = phone;
    if (!udid && !onGrid) refuse(["phones", index, "udid"], "required, unless appium.url is a grid");
    if (install && onGrid && !REMOTE_BUILD.test(install))
      refuse(
        ["phones", index],
        `a grid cannot read ${install}. Upload it, and give the address that the grid returns`,
      );
    const reachesLoopback = onThisMachine && (platform === "android" || kindOf(phone) === "simulator");
    if (probe && !probe.host && !reachesLoopback)
      refuse(["probe", "host"], `required, because ${name} can reach this machine only over the network`);
    if (rig && !rigIds.includes(rig)) refuse(["phones", index, "rig"], `no rig has the id "${rig}"`);
  }
  if (!app.webview && !(probe && app.scheme)) {
    refuse(["app", "webview"], "without a WebView the lab needs probe and app.scheme");
  }
});

type Fields = z.output<typeof labFileSchema>;

export type PhoneSettings = Fields["phones"][number] & { udid: string };
export type LabFile = Omit<Fields, "phones"> & {
  phones: PhoneSettings[];
  /** The folder that relative paths start from. */
  folder: string;
};
export type AppSettings = LabFile["app"];
export type RigSettings = LabFile["rigs"][number];

/** Validates a lab file's content and makes its paths absolute. */
export function parseLabFile(content: unknown, path: string): LabFile {
  refuseNewerVersion(content, path);
  const file = parseInput(labFileSchema, content, "INVALID_LAB_FILE", (field) =>
    `${path} ${field.map(String).join(".")}`.trim(),
  );
  const folder = dirname(resolve(path));
  const absolute = (relative?: string): string | undefined => relative && resolve(folder, relative);
  const build = (given?: string): string | undefined =>
    given && REMOTE_BUILD.test(given) ? given : absolute(given);
  const { iosBuild } = file.app;
  const grid = isGrid(file.appium, file.phones);
  const phones = file.phones.map(({ udid, ...phone }) => ({
    ...phone,
    // A grid may choose the phone by its capabilities. Leases and quarantine then go by the entry.
    udid: udid ?? `${new URL(file.appium.url ?? "").hostname}/${phone.name}`,
    capabilities: grid && udid ? { udid, ...phone.capabilities } : phone.capabilities,
    install: build(phone.install ?? file.app.install[phone.platform]),
  }));
  return {
    ...file,
    folder,
    phones,
    app: {
      ...file.app,
      path: absolute(file.app.path),
      iosBuild: grid && !REMOTE_BUILD.test(iosBuild ?? "") ? undefined : build(iosBuild),
    },
    appium: { ...file.appium, grid, home: absolute(file.appium.home) },
    plugins: file.plugins.map((manifest) => resolve(folder, manifest)),
    nfc: { ...file.nfc, manifest: absolute(file.nfc.manifest) },
  };
}

function readYaml(path: string): unknown {
  if (!existsSync(path)) {
    throw new InputError(
      "NO_LAB_FILE",
      `There is no ${path}. Write one with "pushtap lab:init", or run without a phone: --virtual or --sim.`,
    );
  }
  const source = readUserText(path);
  try {
    return parse(source, { merge: true, logLevel: "error" });
  } catch (error) {
    const [problem] = messageOf(error).split(":\n");
    throw new InputError("INVALID_LAB_FILE", `${path} is not valid YAML: ${problem}.`);
  }
}

export function readLabFile(path: string = DEFAULT_LAB_FILE): LabFile {
  return parseLabFile(readYaml(path), path);
}

/** A lab file's settings before `parseLabFile`, for a lab that brings its own phones and needs no file. */
export function readLabSettings(named?: string): { content: Record<string, unknown>; path: string } {
  const path = named ?? DEFAULT_LAB_FILE;
  const content = named !== undefined || existsSync(path) ? readYaml(path) : undefined;
  refuseNewerVersion(content, path);
  return { content: parseInput(z.looseObject({}), content ?? {}, "INVALID_LAB_FILE", () => path), path };
}

/** The app's settings that hold for every virtual phone, also for one that no lab runs. */
export function readPhoneSetUp(named?: string): Pick<AppSettings, "env" | "stubs"> {
  const { content, path } = readLabSettings(named);
  const schema = z.object(appSchema.pick({ env: true, stubs: true }).shape);
  const { env, stubs } = parseInput(
    schema,
    content.app ?? {},
    "INVALID_LAB_FILE",
    (field) => `${path} ${["app", ...field].join(".")}`,
  );
  return { env, stubs: stubs && resolve(dirname(path), stubs) };
}

export function phoneNamed({ phones }: LabFile, name: string): PhoneSettings {
  const phone = phones.find((each) => each.name === name);
  if (phone) return phone;
  const names = phones.map((each) => each.name).join(", ");
  throw new InputError("UNKNOWN_PHONE", `The lab has no phone "${name}". Choose from: ${names}.`);
}
