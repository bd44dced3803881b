import { z } from "zod";
import { answerSchema } from "../../simulators/phone/prompts.js";

const permission = z.enum(["granted", "denied", "not_determined"]);
const permissionName = z.enum(["notifications", "camera", "location", "microphone"]);
const route = z.string().regex(/^\/(?![/\\])/, "expected a route such as /orders/42");
const position = { latitude: z.number().min(-90).max(90), longitude: z.number().min(-180).max(180) };
const pixels = z.number().min(-10_000).max(10_000);

/** The keys that are no text, with the codes by which Chromium knows them. */
export const KEY_CODES = {
  Backspace: 8,
  Enter: 13,
  ArrowLeft: 37,
  ArrowUp: 38,
  ArrowRight: 39,
  ArrowDown: 40,
  Delete: 46,
};

/** What a person does to the phone. */
export const actionSchema = z.discriminatedUnion("type", [
  z.strictObject({ type: z.literal("open"), route: route.optional() }),
  z.strictObject({ type: z.literal("press"), label: z.string() }),
  z.strictObject({ type: z.literal("back") }),
  z.strictObject({ type: z.literal("home") }),
  z.strictObject({ type: z.literal("kill") }),
  z.strictObject({ type: z.literal("update"), route: route.optional() }),
  z.strictObject({ type: z.literal("setPermission"), permission, name: permissionName.optional() }),
  z.strictObject({ type: z.literal("setPosition"), ...position }),
  z.strictObject({ type: z.literal("setOffline"), isOffline: z.boolean() }),
  z.strictObject({ type: z.literal("answer"), id: z.int().optional(), answer: answerSchema }),
  z.strictObject({ type: z.literal("answerPrompt"), allow: z.boolean() }),
  z.strictObject({ type: z.literal("tapNotification"), id: z.int() }),
  z.strictObject({ type: z.literal("holdTag"), name: z.string() }),
  z.strictObject({ type: z.literal("cancelScan") }),
]);
export type Action = z.output<typeof actionSchema>;

/** What a person does on the app's page. */
export const inputSchema = z.discriminatedUnion("type", [
  z.strictObject({ type: z.literal("click"), x: pixels, y: pixels }),
  z.strictObject({ type: z.literal("scroll"), x: pixels, y: pixels, by: pixels }),
  z.strictObject({ type: z.literal("text"), text: z.string().max(10_000) }),
  z.strictObject({
    type: z.literal("key"),
    key: z.enum(Object.keys(KEY_CODES) as (keyof typeof KEY_CODES)[]),
  }),
]);
export type Input = z.output<typeof inputSchema>;

const timelineEntrySchema = z.object({
  id: z.int(),
  at: z.iso.datetime(),
  kind: z.enum(["event", "exception", "call", "note"]),
  title: z.string(),
  detail: z.string().optional(),
  isProblem: z.boolean().optional().describe("A refused call, or a warning"),
  isHousekeeping: z.boolean().optional().describe("Something that NativePHP does by itself"),
  repeats: z.int().optional().describe("How often it had just happened before"),
});
export type TimelineEntry = z.output<typeof timelineEntrySchema>;

const tagSchema = z.object({ name: z.string(), content: z.string() });
export type TagSummary = z.output<typeof tagSchema>;

const promptSchema = z.object({
  id: z.int(),
  kind: z.enum(["dialog", "permission", "biometric", "camera", "gallery", "scanner"]),
  title: z.string(),
  message: z.string(),
  buttons: z.array(z.string()).readonly(),
  takes: z.enum(["file", "files", "code"]).optional(),
  accept: z.string().optional(),
});

export const stateSchema = z.object({
  platform: z.enum(["android", "ios"]),
  appName: z.string(),
  appState: z.enum(["foreground", "background", "killed", "stopped"]),
  nativeItems: z.array(z.string()).describe("The labels of the app's native buttons"),
  route: z.string().optional(),
  isNativeScreen: z.boolean(),
  hasPush: z.boolean().describe("The app has a push plugin"),
  token: z.string().nullable(),
  permission,
  permissions: z.record(permissionName, permission),
  isPrompting: z.boolean().describe("The prompt for notifications is shown"),
  prompt: promptSchema.optional(),
  toast: z.string().optional(),
  outside: z.string().optional().describe("The address that the app has handed to another app"),
  isOffline: z.boolean(),
  position: z.object(position),
  isScanning: z.boolean(),
  notifications: z.array(
    z.object({ id: z.int(), title: z.string().optional(), body: z.string().optional() }),
  ),
  tags: z.array(tagSchema),
  timeline: z.array(timelineEntrySchema).describe("Newest first"),
});
export type PhoneState = z.output<typeof stateSchema>;

export const screenSchema = z.object({
  image: z.string().describe("A JPEG in base64"),
  route: z.string(),
  text: z.string(),
  controls: z
    .array(z.object({ label: z.string(), x: z.number(), y: z.number() }))
    .describe("The buttons and links in view"),
});
export type Screen = z.output<typeof screenSchema>;

/** What the phone tells the console tab that shows its page. */
export type TabCommand =
  | { type: "attached"; id: string }
  | { type: "load"; url: string }
  | { type: "evaluate"; id: number; expression: string }
  | { type: "discard" };

/** What that tab, or the page in it, tells the phone. */
export const tabReportSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal("loaded") }),
  z.object({ type: z.literal("unloading") }),
  z.object({ type: z.literal("moved"), url: z.string() }),
  z.object({ type: z.literal("value"), id: z.int(), value: z.unknown().optional() }),
  z.object({ type: z.literal("failure"), id: z.int(), message: z.string() }),
  z.object({ type: z.literal("error"), message: z.string(), file: z.string(), line: z.number() }),
]);
export type TabReport = z.output<typeof tabReportSchema>;

/** What the phone tells each new document of the app. */
export interface PageSettings {
  /** Unset while the page runs in the headless browser. */
  consoleOrigin?: string;
  /** This is the first document since the app was started. */
  isNewProcess: boolean;
  isOffline: boolean;
}
