import { createHmac } from "node:crypto";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { startService } from "../../server/service.js";
import { createChip } from "../../simulators/nfc/chips.js";
import { SimulatedReader, simulatedStation } from "../../simulators/nfc/simulatedReader.js";
import { listen, serve } from "../api/support.js";
import { runCli } from "../support/cli.js";
import { API_KEY, apiClient } from "../support/push.js";
import { startRedis } from "../support/redis.js";
import { scratchFolder } from "../support/scratch.js";
import { privatePcscd } from "./support/pcscd.js";
import { copyOf, hex, link, setUp } from "./support/setup.js";

const sunKey = "1".repeat(32);
const uidOf = (chip) => hex(chip.uid).toUpperCase();

/** A backend that takes rightly signed webhooks unless it `isDown`, and the settings of a kiosk without Firebase. */
async function desk() {
  const backend = { isDown: false, refused: new Set(), taps: [] };
  const url = await listen(async (request, response) => {
    const {
      "webhook-id": id,
      "webhook-timestamp": timestamp,
      "webhook-signature": signature,
    } = request.headers;
    const body = await text(request);
    const isSigned =
      signature ===
      `v1,${createHmac("sha256", "s3cret").update(`${id}.${timestamp}.${body}`).digest("base64")}`;
    const { type, data } = JSON.parse(body);
    if (backend.isDown) backend.refused.add(id);
    else if (isSigned && type === "tag.read") backend.taps.push(data);
    response.writeHead(backend.isDown ? 503 : 204).end();
  });
  const redis = await startRedis("--appendfsync", "always");
  const env = {
    REDIS_URL: redis.url,
    PUSHTAP_API_KEY: API_KEY,
    PUSHTAP_DATA_DIR: scratchFolder(),
    PUSHTAP_LOG_LEVEL: "silent",
    PUSHTAP_SUN_KEY: sunKey,
    PUSHTAP_WEBHOOK_URL: url,
    PUSHTAP_WEBHOOK_SECRET: "s3cret",
  };
  return { backend, redis, env };
}

async function startKiosk(env) {
  const reader = new SimulatedReader();
  const station = simulatedStation(reader);
  const nfc = { station, simulatedReader: reader, kiosk: true };
  const service = await startService(env, { host: "127.0.0.1", port: 0, worker: false, nfc });
  onTestFinished(() => service.close());
  /** Holds a chip to the reader until the kiosk has read it. The station's own read queues behind that. */
  const tap = async (chip) => {
    const asked = new Promise((resolve) => reader.once("apdu", resolve));
    reader.present(chip);
    await asked;
    await station.read().catch(() => {});
    reader.remove();
  };
  return { ...service, reader, tap };
}

async function badge(key = sunKey) {
  const { chip, station } = setUp("ntag424");
  await station.write(link(), { sunKey: key });
  return chip;
}

test("each tap is posted with the verdict on its link", async () => {
  const { backend, env } = await desk();
  const { tap } = await startKiosk(env);
  const genuine = await badge();
  const copy = setUp("ntag215");
  await copy.station.write((await setUp(genuine).station.read()).records);
  const chips = [
    genuine,
    copyOf(genuine),
    copy.chip,
    await badge("2".repeat(32)),
    createChip("ntag213"),
    createChip("bank-card"),
  ];
  for (const [index, chip] of chips.entries()) {
    await tap(chip);
    await expect.poll(() => backend.taps).toHaveLength(index + 1);
  }
  expect(backend.taps.map(({ verdict }) => verdict)).toEqual([
    "genuine",
    "replayed",
    "copied",
    "forged",
    "unsigned",
    "unreadable",
  ]);
  expect(backend.taps.map(({ uid }) => uid)).toEqual(chips.map(uidOf));
  expect(backend.taps[0]).toMatchObject({
    reader: "Simulated ACR1252",
    time: expect.stringMatching(/^\d{4}-.*Z$/),
    records: [{ uri: expect.stringContaining("picc_data=") }],
    tap: { uid: uidOf(genuine), counter: 3 },
  });
});

test("no tap is lost while the backend is down, the kiosk restarts or Redis does", async () => {
  const { backend, redis, env } = await desk();
  const chip = await badge();
  backend.isDown = true;
  const first = await startKiosk(env);
  await first.tap(chip);
  await expect.poll(() => backend.refused.size).toBe(1);
  await first.close();

  const second = await startKiosk(env);
  await redis.kill();
  await second.tap(chip);
  await second.tap(chip);
  await redis.start();
  backend.isDown = false;
  await expect
    .poll(() => backend.taps.map(({ verdict, tap }) => `${verdict} ${tap.counter}`).sort())
    .toEqual(["genuine 2", "genuine 4", "genuine 6"]);
});

test("a tag that a batch takes is no tap, until it is tapped again", async () => {
  const { backend, env } = await desk();
  const api = apiClient((await startKiosk(env)).url);
  await api("POST", "/v1/station/batch", { name: "a.csv", base64: btoa("url\nhttps://example.com/") });
  await api("PUT", "/v1/station/simulated-tag", {});
  await expect.poll(async () => (await api("GET", "/v1/station/batch")).body.batch.state).toBe("done");
  await api("PUT", "/v1/station/simulated-tag", { again: true });
  await expect.poll(() => backend.taps).toMatchObject([{ records: link() }]);
});

test("serve --kiosk needs no Firebase account, and outlives an unplugged reader", async () => {
  const { backend, env } = await desk();
  const service = await privatePcscd(["acr122u"], { usb: "acr122u" }).start();
  const { api, child, finished } = await serve({ ...env, ...service.env }, ["--station", "--kiosk"]);
  const readers = async () => (await api("GET", "/v1/station")).body.readers.length > 0;
  const chip = await badge();
  for (const taps of [1, 2]) {
    service.plug();
    await expect.poll(readers).toBe(true);
    service.present("acr122u", chip);
    await expect.poll(() => backend.taps).toHaveLength(taps);
    service.unplug();
    await expect.poll(readers).toBe(false);
  }
  expect(backend.taps).toMatchObject(
    Array(2).fill({ uid: uidOf(chip), verdict: "genuine", simulated: false }),
  );
  child.kill("SIGINT");
  expect((await finished).code).toBe(0);
});

test("a kiosk without a webhook URL is refused", async () => {
  const { env } = await desk();
  await expect(startKiosk({ ...env, PUSHTAP_WEBHOOK_URL: undefined })).rejects.toThrow(
    /set PUSHTAP_WEBHOOK_URL/,
  );
});

test("serve without Firebase names --no-worker", async () => {
  const { stderr } = await runCli(["serve", "--port", "0"], { env: { PUSHTAP_SUN_KEY: sunKey } });
  expect(stderr).toMatch(/add --no-worker.*NO_CREDENTIALS/);
});
