import { z } from "zod";
import { parseInput } from "../../parseInput.js";
import { type NetworkSettings, proxyChoice } from "../../proxy.js";
import type { Environment } from "../../settings/environment.js";
import { confidentialUrl, wholeNumber } from "../../settings/schemas.js";
import { type EnvironmentWithApp, FIREBASE_APP, isFirebaseApp } from "./firebaseApp.js";

/** Each option falls back on the environment variable that it names. */
export interface SenderOptions {
  /** `FIREBASE_CREDENTIALS`: the service account, or its path, JSON text or base64; `"default"`; or a firebase-admin app. */
  credentials?: string | object;
  /** `PUSHTAP_FIREBASE_PROJECT`: the id of the project to send to, if it is not that of the credentials. */
  firebaseProject?: string;
  /** `FCM_ENDPOINT` */
  endpoint?: string;
  /** `PUSHTAP_RATE_LIMIT`: messages a second; 0 for no limit. */
  rateLimit?: number;
  /** `PUSHTAP_RETRY_MIN_MS`: the shortest wait before a retry. */
  retryMinMs?: number;
  /** `PUSHTAP_MAX_ATTEMPTS`: how often a message is tried in all. */
  maxAttempts?: number;
  /** `PUSHTAP_TIMEOUT_MS`: the deadline of one request. */
  timeoutMs?: number;
}

const settingsSchema = z
  .object({
    FCM_ENDPOINT: confidentialUrl.default("https://fcm.googleapis.com"),
    // FCM's quota is 600,000 a minute.
    PUSHTAP_RATE_LIMIT: wholeNumber(0).default(9_000),
    PUSHTAP_RAMP_SECONDS: wholeNumber(0).default(60),
    PUSHTAP_RETRY_MIN_MS: wholeNumber(0, 3_600_000).default(10_000),
    PUSHTAP_MAX_ATTEMPTS: wholeNumber(1, 100).default(8),
    PUSHTAP_TIMEOUT_MS: wholeNumber(1).default(15_000),
  })
  .transform((values) => ({
    endpoint: values.FCM_ENDPOINT.replace(/\/+$/, ""),
    rateLimit: values.PUSHTAP_RATE_LIMIT,
    rampMs: values.PUSHTAP_RAMP_SECONDS * 1000,
    retryMinMs: values.PUSHTAP_RETRY_MIN_MS,
    maxAttempts: values.PUSHTAP_MAX_ATTEMPTS,
    timeoutMs: values.PUSHTAP_TIMEOUT_MS,
  }));

export type FcmSettings = z.output<typeof settingsSchema> & NetworkSettings;

export function fcmSettings(environment: Environment): FcmSettings {
  const settings = parseInput(settingsSchema, environment, "INVALID_SETTING");
  const proxy = proxyChoice(environment);
  // An unusable proxy is refused now, if sends would go through it.
  proxy?.(new URL(settings.endpoint));
  return { ...settings, proxy };
}

/** Lays a program's options over the environment, so that both are validated in one place. */
export function withOptions(environment: Environment, options: SenderOptions): EnvironmentWithApp {
  const app = isFirebaseApp(options.credentials) ? options.credentials : undefined;
  const credentials = app ? undefined : options.credentials;
  const given = Object.entries({
    FIREBASE_CREDENTIALS: typeof credentials === "object" ? JSON.stringify(credentials) : credentials,
    PUSHTAP_FIREBASE_PROJECT: options.firebaseProject,
    FCM_ENDPOINT: options.endpoint,
    PUSHTAP_RATE_LIMIT: options.rateLimit,
    PUSHTAP_RETRY_MIN_MS: options.retryMinMs,
    PUSHTAP_MAX_ATTEMPTS: options.maxAttempts,
    PUSHTAP_TIMEOUT_MS: options.timeoutMs,
  }).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]]));
  return { ...environment, ...Object.fromEntries(given), ...(app && { [FIREBASE_APP]: app }) };
}
