import fc from "fast-check";
import qs from "qs";
import { expect, test } from "vitest";
import { startApi } from "../support/push.js";
import { php, reached, refusal, sendAndWait } from "./support.js";

const ENCODINGS = [
  ["json_encode", { "content-type": "application/json" }],
  ["http_build_query", { "content-type": "application/x-www-form-urlencoded" }],
];
const [[, JSON_TYPE], [, FORM_TYPE]] = ENCODINGS;

/** The request bodies that PHP makes of these arrays. */
async function encode(encoder, ...arrays) {
  return JSON.parse(await php(`echo json_encode(array_map('${encoder}', [${arrays.join(",")}]));`));
}

test.each(ENCODINGS)("%s: gaps, nulls, empty arrays and numeric ids", async (encoder, type) => {
  const { api, fcm } = await startApi();
  const [binding, toUsers, ...toTokens] = await encode(
    encoder,
    "['user' => PHP_INT_MAX, 'platform' => null]",
    `['to' => ['users' => array_unique([5, 5, PHP_INT_MAX])], 'title' => 2027, 'body' => 'Zoë & 🎉 +1/2 100%', 'badge' => '3',
      'url' => null, 'data_only' => false, 'data' => ['id' => PHP_INT_MAX, 'names' => [7 => 'a'], 'list' => ['a', 'b']]]`,
    "['to' => ['tokens' => array_filter(['a', null, 'b'])], 'event' => App\\Events\\Ping::class, 'payload' => [], 'data' => []]",
    "['to' => ['tokens' => [20001 => 'c', 20002 => null, 90000 => 'd']], 'title' => 'Plucked by id']",
  );
  expect((await api("PUT", "/v1/devices/owned", binding, type)).body.user).toBe("9223372036854775807");
  expect(await sendAndWait(api, toUsers, type)).toMatchObject({ total: 1, accepted: 1 });
  for (const body of toTokens)
    expect(await sendAndWait(api, body, type)).toMatchObject({ total: 2, accepted: 2 });

  expect(reached(fcm)).toEqual(["a", "b", "c", "d", "owned"]);
  const [{ message }, { phone }] = fcm.inbox.list();
  expect(message).toMatchObject({
    notification: { title: "2027", body: "Zoë & 🎉 +1/2 100%" },
    data: { id: "9223372036854775807", names: '{"7":"a"}', list: '["a","b"]' },
    apns: { payload: { aps: { badge: 3 } } },
  });
  expect(phone.android).toEqual({ action: "event", event: "App\\Events\\Ping", payload: {} });
});

test("JSON keeps a payload's types, and takes every way that PHP writes a time", async () => {
  const { api } = await startApi({}, { worker: false });
  const berlin = "'2099-07-01 11:00', new DateTimeZone('Europe/Berlin')";
  const times = [
    `new DateTime(${berlin})`,
    "new DateTimeImmutable('2099-07-01T11:00+02:00')",
    "new DateTime('2099-07-01T09:00Z')",
    `Carbon\\Carbon::parse(${berlin})`,
    `Carbon\\Carbon::parse(${berlin})->toIso8601String()`,
    `Carbon\\Carbon::parse(${berlin})->timestamp`,
  ];
  const [event, empty, zoneless, ...timed] = await encode(
    "json_encode",
    "['to' => ['token' => 'a'], 'event' => 'App\\Events\\Paid', 'payload' => ['id' => PHP_INT_MAX, 'sum' => 1.5, 'note' => null]]",
    "['to' => ['tokens' => collect()], 'title' => 'Nobody']",
    "['to' => ['token' => 'a'], 'title' => 'When?', 'at' => (string) Carbon\\Carbon::now()]",
    ...times.map((time) => `['to' => ['token' => 'a'], 'title' => 'Later', 'at' => ${time}]`),
  );
  const { body } = await api("POST", "/v1/previews", event);
  expect(body.request.message.data.payload).toBe('{"id":9223372036854775807,"sum":1.5,"note":null}');
  expect((await api("POST", "/v1/sends", empty)).body).toMatchObject({ state: "done", total: 0 });
  expect(await api("POST", "/v1/sends", zoneless)).toMatchObject(
    refusal(400, "INVALID_REQUEST", /at: .*zone/),
  );
  for (const request of timed) {
    const { id } = (await api("POST", "/v1/sends", request, JSON_TYPE)).body;
    const { sends } = (await api("GET", "/v1/sends")).body;
    expect(sends.find((send) => send.id === id)?.dueAt, request).toBe("2099-07-01T09:00:00.000Z");
  }
});

test("a form means what JSON means, and Latin-1 text is refused", async () => {
  const { api } = await startApi({}, { worker: false });
  const [latin1] = await encode("http_build_query", `['to' => ['token' => 'a'], 'title' => "caf\\xE9"]`);
  expect(await api("POST", "/v1/sends", latin1, FORM_TYPE)).toMatchObject(refusal(400, "INVALID_ENCODING"));
  expect(await api("POST", "/v1/sends", '{"to":')).toMatchObject(refusal(400, "INVALID_JSON"));
  const listed = await api(
    "POST",
    "/v1/sends",
    "to[tokens][]=a&to[tokens][]=b&to[tokens][]=c&title=Hi",
    FORM_TYPE,
  );
  expect(listed.body.total).toBe(3);

  const text = fc.string({ unit: "grapheme", maxLength: 6 });
  const map = fc.dictionary(
    fc.stringMatching(/^k\w{0,4}$/),
    fc.oneof(text, fc.array(text, { minLength: 1, maxLength: 3 })),
    { maxKeys: 4 },
  );
  const property = fc.asyncProperty(map, async (data) => {
    const request = { to: { token: "a" }, title: "Same", data };
    const asJson = await api("POST", "/v1/previews", request);
    expect(asJson.status).toBe(200);
    expect((await api("POST", "/v1/previews", qs.stringify(request), FORM_TYPE)).body).toEqual(asJson.body);
  });
  await fc.assert(property, { seed: 5, numRuns: 40 });
});
