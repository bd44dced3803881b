import { randomUUID } from "node:crypto";
import { setTimeout as delay } from "node:timers/promises";
import type { FastifyBaseLogger } from "fastify";
import { explainOutage } from "../../queues/redis/outages.js";
import { openStore, type Store } from "../../queues/store.js";
import { recordTap } from "../../queues/taps.js";
import { kioskTarget, TapWebhooks } from "../../queues/worker/tapWebhooks.js";
import { messageOf } from "../../src/errors.js";
import { NfcError } from "../../src/nfc/nfcError.js";
import type { Card } from "../../src/nfc/readers/readerHub.js";
import type { Presence } from "../../src/nfc/readerWatch.js";
import type { Arrival } from "../../src/nfc/station.js";
import { type KeyRing, parseKeyRing, sunKeysOf } from "../../src/nfc/sun/keys.js";
import { judgeTap } from "../../src/nfc/tapVerdict.js";
import type { ApiContext, ServedStation } from "../api.js";

const RETRY_MS = 500;
/** How long a kiosk that is told to stop waits for Redis and for the backend. */
const CLOSING_MS = 5_000;

/** Reads each tag that comes to a reader, and posts it to the backend as a `tag.read` webhook. */
export class Kiosk {
  readonly #served: ServedStation;
  readonly #context: ApiContext;
  readonly #log: FastifyBaseLogger;
  readonly #keys: KeyRing | undefined;
  readonly #store: Store;
  readonly #webhooks: TapWebhooks;
  readonly #stop = new AbortController();
  /** The taps that are being read or are not yet in Redis. */
  readonly #unsaved = new Set<Promise<void>>();
  /** Taps are saved one by one, since a later counter would turn an earlier one into a replay. */
  #saving: Promise<void> = Promise.resolve();
  #isClosed = false;

  /** Tags that come while `isPaused` are there to be written, and are no taps. */
  static async start(
    served: ServedStation,
    context: ApiContext,
    log: FastifyBaseLogger,
    isPaused: () => boolean,
  ): Promise<Kiosk> {
    const { environment, fcm } = context;
    const target = kioskTarget(environment);
    const store = await openStore(environment, "wait", false);
    const kiosk = new Kiosk(served, context, log, store, new TapWebhooks(store, target, fcm, log));
    await kiosk.#webhooks.waitUntilReady().catch(async (error: unknown) => {
      await kiosk.close();
      throw explainOutage(error);
    });
    kiosk.#watch(isPaused).catch((error: unknown) => {
      if (!(error instanceof NfcError && error.code === "CANCELLED"))
        log.error({ message: messageOf(error) }, "the kiosk failed");
    });
    return kiosk;
  }

  private constructor(
    served: ServedStation,
    context: ApiContext,
    log: FastifyBaseLogger,
    store: Store,
    webhooks: TapWebhooks,
  ) {
    const keys = sunKeysOf(context.environment);
    this.#served = served;
    this.#context = context;
    this.#log = log;
    this.#keys = keys && parseKeyRing(keys);
    this.#store = store;
    this.#webhooks = webhooks;
  }

  async close(): Promise<void> {
    this.#stop.abort();
    const finished = Promise.all(this.#unsaved).then(() =>
      this.#webhooks.close(this.#store.redis.status !== "ready"),
    );
    await Promise.race([finished.catch(() => {}), delay(CLOSING_MS, undefined, { ref: false })]);
    if (this.#unsaved.size > 0)
      this.#log.error({ taps: this.#unsaved.size }, "taps are lost, as Redis is down");
    this.#isClosed = true;
    this.#webhooks.close(true).catch(() => {});
    await this.#store.close();
  }

  /** It waits for nothing but the next card, so that no tap is missed while another is read or saved. */
  async #watch(isPaused: () => boolean): Promise<never> {
    const { station, reader } = this.#served;
    const seen = new WeakSet<Card>();
    for (;;) {
      const [presence] = await station.readers.waitFor(
        { reader, timeoutMs: 0, signal: this.#stop.signal },
        (card) => !seen.has(card),
      );
      seen.add(presence.card);
      if (isPaused()) continue;
      const tap = this.#take(presence)
        .catch((error: unknown) => this.#log.error({ message: messageOf(error) }, "a tap is lost"))
        .finally(() => this.#unsaved.delete(tap));
      this.#unsaved.add(tap);
    }
  }

  async #take(presence: Presence): Promise<void> {
    const [id, time] = [`tap-${randomUUID()}`, new Date().toISOString()];
    const tagPassword = this.#context.environment.PUSHTAP_TAG_PASSWORD;
    const arrival = await this.#served.station.readArrival(presence, { tagPassword });
    if (arrival.type === "unreadable" && !arrival.tagId) {
      this.#log.warn({ reader: arrival.reader, message: arrival.error.message }, "a tap showed no UID");
      return;
    }
    this.#saving = this.#saving.then(async () => {
      while (!this.#isClosed) {
        try {
          const { uid, verdict, ...details } = await this.#describe(arrival, id);
          const { simulated } = this.#served.station;
          await this.#webhooks.add(id, time, {
            reader: arrival.reader,
            uid,
            time,
            verdict,
            ...details,
            simulated,
          });
          return this.#log.info({ webhook: id, reader: arrival.reader, verdict }, "tap");
        } catch (error) {
          this.#log.warn({ webhook: id, message: messageOf(error) }, "a tap waits for Redis");
          await delay(RETRY_MS);
        }
      }
    });
    await this.#saving;
  }

  async #describe(
    arrival: Arrival,
    id: string,
  ): Promise<{ uid: string | undefined; verdict: string; [detail: string]: unknown }> {
    if (arrival.type === "unreadable") {
      const { code, message } = arrival.error;
      return { uid: arrival.tagId, verdict: "unreadable", records: [], error: { code, message } };
    }
    const { tagId: uid, chip, records } = arrival.tag;
    const { verdict, tap } = judgeTap(arrival.tag, this.#keys);
    const window = this.#context.settings.PUSHTAP_TAP_WINDOW;
    const isReplayed = verdict === "genuine" && !(await recordTap(this.#store.redis, tap, window, id));
    const signed = tap && { uid: tap.uid, counter: tap.counter, fileData: tap.fileData };
    return { uid, verdict: isReplayed ? "replayed" : verdict, chip, records, tap: signed };
  }
}
