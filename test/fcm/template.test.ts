import fc from "fast-check";
import { expect, test } from "vitest";
import { previewSend } from "../../src/fcm/message/preview.js";
import { parseTemplate } from "../../src/fcm/message/template.js";

async function filled(push, values, locale) {
  const send = parseTemplate(push).prepare([[{ row: 7, token: "t", values, locale }]]);
  return (await previewSend(send)).request.message;
}

test("every field is filled, once", async () => {
  const push = {
    title: "Hi {name}",
    body: "{ First name }, use {{code}} or {}",
    url: "/orders/{id}?q={name}",
    badge: "{id}",
    data: { note: "{name}!", meta: '{"n":"{name}"}', photo: "https://a.io/{name}", fixed: '{"a":{"b":1}}' },
  };
  expect(parseTemplate(push).columns.sort()).toEqual(["First name", "id", "name"]);
  expect(await filled(push, { name: '{id} "$&"', id: "3", "First name": "Zoë" })).toMatchObject({
    notification: { title: 'Hi {id} "$&"', body: "Zoë, use {code} or {}" },
    apns: { payload: { aps: { badge: 3 } } },
    data: {
      url: "/orders/3?q=%7Bid%7D%20%22%24%26%22",
      note: '{id} "$&"!',
      meta: '{"n":"{id} \\"$&\\""}',
      photo: "https://a.io/%7Bid%7D%20%22%24%26%22",
      fixed: '{"a":{"b":1}}',
    },
  });
});

test.each([
  ["42", "42"],
  ["12345678901234567890", "12345678901234567890"],
  ["true", "true"],
  ["007", '"007"'],
  ['1,"admin":true', '"1,\\"admin\\":true"'],
  ["", '""'],
])("outside quotes, %j becomes one JSON value", async (id, json) => {
  const { data } = await filled({ event: "A\\B", payload: '{"a":"\\"","id":{id}}' }, { id });
  expect(data.payload).toBe(`{"a":"\\"","id":${json}}`);
});

test("no value breaks out of JSON or a URL", async () => {
  const push = { title: "x", url: "/a/x{v}/b?q={v}#end", payload: '{"v":"<{v}>","last":1}' };
  const value = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.string({ unit: fc.constantFrom(...'"\\/?#&{}v%.\n') }),
  );
  const staysText = fc.asyncProperty(
    value.filter((v) => !/^\.\.?$/.test(v)),
    async (v) => {
      const { data } = await filled(push, { v });
      expect(JSON.parse(data.payload)).toEqual({ v: `<${v}>`, last: 1 });
      const { pathname, searchParams, hash } = new URL(data.url, "https://app.test");
      expect(pathname.split("/").map(decodeURIComponent)).toEqual(["", "a", `x${v}`, "b"]);
      expect([[...searchParams], hash]).toEqual([[["q", v]], "#end"]);
    },
  );
  await fc.assert(staysText, { seed: 3 });
});

test.each([
  [{ url: "/orders/{v}/show" }, "..", /Row 7: .*out of its path/],
  [{ url: "/{v}/example.com" }, "", /Row 7: .*another host/],
  [{ url: "https://{v}/other.example" }, "", /Row 7: .*another host/],
  [{ url: "https://{v}.example.com/a" }, "", /Row 7: .*another host/],
  [{ url: "https://{v}:8443/a" }, "", /Row 7: .*another host/],
  [{ data: { photo: "//{v}/other.example" } }, "", /Row 7: .*another host/],
  [{ badge: "{v}" }, "many", /Row 7: badge/],
  [{ payload: "{v}" }, "[1]", /Row 7: .*JSON object/],
  [{ payload: "{id:{v}}" }, "1", /^The payload is not valid JSON/],
  [{ badge: "many", body: "{v}" }, "1", /^badge/],
])("%j with %j is refused", async (fields, v, message) => {
  await expect(filled({ title: "x", ...fields }, { v })).rejects.toThrow(message);
});

test("a column may hold the whole URL, and an empty one leaves its field out", async () => {
  const push = { title: "{name}", body: "Ready", url: "{link}", badge: "{name}" };
  expect(await filled(push, { name: "", link: "/a?b=c" })).toEqual({
    token: "t",
    notification: { body: "Ready" },
    data: { url: "/a?b=c" },
  });
});

test("translations are filled too", async () => {
  const push = {
    title: "Hello",
    body: "Ready",
    translations: { de: { title: "Hallo {name}", body: "Fertig" } },
  };
  const textsFor = async (locale) => (await filled(push, { name: "Zoë" }, locale)).notification;
  expect(await textsFor("de-AT")).toEqual({ title: "Hallo Zoë", body: "Fertig" });
  expect(await textsFor("fr")).toEqual({ title: "Hello", body: "Ready" });
});

test("a row with an installation ID is addressed as one", async () => {
  const rows = [[{ row: 2, token: "cFid", kind: "fid", values: { name: "Zoë" } }]];
  const { request } = await previewSend(parseTemplate({ title: "Hi {name}" }).prepare(rows));
  expect(request.message).toEqual({ fid: "cFid", notification: { title: "Hi Zoë" } });
});

test("a filled row without a locale takes none later, which would translate only its other text", async () => {
  const push = { title: "Hello {name}", body: "Ready", translations: { de: { body: "Fertig" } } };
  const { audience } = parseTemplate(push).prepare([[{ row: 2, token: "t", values: { name: "Zoë" } }]]);
  const [recipient] = (await audience.batches.next()).value;
  expect(recipient.locale).toBe("und");
});
