/**
 * The lab's end of the probe's protocol. Signatures are HMAC-SHA256 in hex.
 *
 * - Pairing: the lab opens `/_pushtap/pair?lab&pairing&expires&signature` in the app, and signs
 *   `pair\n<lab>\n<pairing>\n<expires>`. The probe keeps that in `storage/app/pushtap-probe.json`.
 * - Reports: the probe posts a `ProbeReport` to `lab`, and `X-Pushtap-Signature` signs `report\n<body>`.
 * - Commands: the lab opens `/_pushtap/commands`, and the probe reports `wantsCommands`. The answer is a signature of
 *   `commands\n<the report's id>\n<list>`, a line break and the JSON list. Each command is handed out once.
 */
import { createHmac, randomUUID, timingSafeEqual } from "node:crypto";
import type { AddressInfo } from "node:net";
import fastify from "fastify";
import { InputError, messageOf } from "../../src/errors.js";
import { jsonOrUndefined } from "../../src/jsonOrUndefined.js";
import { LabFault } from "../core/labFault.js";
import { ProbeInbox } from "./probeInbox.js";
import { reportSchema } from "./probeReports.js";

const MIN_KEY_LENGTH = 16;
/** After this a phone stops reporting, so an app that leaves the lab does not keep calling it. */
const PAIRING_TTL_SECONDS = 12 * 3600;

export interface ProbeSettings {
  /** The address at which phones reach this machine. */
  host: string;
  port: number;
  key: string;
}

export interface Pairing {
  id: string;
  /** The route in the app that stores this pairing. */
  route: string;
}

export interface ProbeReceiver {
  port: number;
  /** Every phone runs the same build, so each is told at run time where to report and under which id. */
  offerPairing(phone: string): Pairing;
  isPaired(pairingId: string): boolean;
  inbox(phone: string): ProbeInbox;
  close(): Promise<void>;
}

export function requireProbeKey(key: string | undefined): string {
  if (key && key.length >= MIN_KEY_LENGTH) return key;
  throw new InputError(
    "PROBE_KEY_MISSING",
    `The probe needs PUSHTAP_PROBE_KEY, of ${MIN_KEY_LENGTH} characters or more: the same here as in the app's build.`,
  );
}

export async function startProbeReceiver({ host, port, key }: ProbeSettings): Promise<ProbeReceiver> {
  const sign = (text: string): string => createHmac("sha256", key).update(text).digest("hex");
  const pairings = new Map<string, { phone: string; isPaired: boolean }>();
  const reportIds = new Set<string>();
  const inboxes = new Map<string, ProbeInbox>();

  function inbox(phone: string): ProbeInbox {
    const found = inboxes.get(phone) ?? new ProbeInbox();
    inboxes.set(phone, found);
    return found;
  }

  function receive(body: string, signature: string): [status: number, answer?: string] {
    const [given, expected] = [Buffer.from(signature), Buffer.from(sign(`report\n${body}`))];
    if (given.length !== expected.length || !timingSafeEqual(given, expected)) return [401];
    const report = reportSchema.safeParse(jsonOrUndefined(body)).data;
    if (!report) return [400];
    const pairing = pairings.get(report.pairing);
    if (!pairing) return [410];
    if (reportIds.has(report.id)) return [409];
    reportIds.add(report.id);
    if (report.wantsCommands) {
      // The signature covers the request's id, so that a recorded answer is of no use for another request.
      const commands = JSON.stringify(inbox(pairing.phone).takeCommands());
      return [200, `${sign(`commands\n${report.id}\n${commands}`)}\n${commands}`];
    }
    if (!inbox(pairing.phone).receive(report)) pairing.isPaired = true;
    return [204];
  }

  const server = fastify({ forceCloseConnections: true, requestTimeout: 30_000 });
  server.removeAllContentTypeParsers();
  server.addContentTypeParser("*", { parseAs: "string" }, (_, body, done) => done(null, body));
  server.post<{ Body?: string }>("/reports", ({ body = "", headers }, reply) => {
    const [status, answer] = receive(body, String(headers["x-pushtap-signature"]));
    return reply.code(status).send(answer);
  });
  await server.listen({ host, port }).catch((cause: unknown) => {
    const message = `The lab cannot listen for the probe (${messageOf(cause)}). probe.host must be this machine's.`;
    throw new LabFault("PROBE_NOT_LISTENING", message, { cause });
  });
  const bound = (server.server.address() as AddressInfo).port;
  const lab = `http://${host.includes(":") ? `[${host}]` : host}:${bound}/reports`;

  return {
    port: bound,
    offerPairing(phone) {
      const id = randomUUID();
      pairings.set(id, { phone, isPaired: false });
      const expires = String(Math.floor(Date.now() / 1000) + PAIRING_TTL_SECONDS);
      const signature = sign(`pair\n${lab}\n${id}\n${expires}`);
      return { id, route: `/_pushtap/pair?${new URLSearchParams({ lab, pairing: id, expires, signature })}` };
    },
    isPaired: (pairingId) => pairings.get(pairingId)?.isPaired ?? false,
    inbox,
    close: () => server.close(),
  };
}
