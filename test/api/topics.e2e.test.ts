import { expect, test } from "vitest";
import { callCli } from "../support/callCli.js";
import { runCli } from "../support/cli.js";
import { startApi, tokens } from "../support/push.js";
import { reached, refusal, sendAndWait } from "./support.js";

const [ann, bob, cai, gone] = tokens(4);

test("subscriptions from the API and the CLI decide who gets a topic and a condition", async () => {
  const { api, env, fcm } = await startApi();
  fcm.faults.add({ kind: "dead-token", token: gone });
  const audience = async (to) => {
    fcm.inbox.clear();
    expect(await sendAndWait(api, { to, title: "News" })).toMatchObject({ total: 1, accepted: 1 });
    return reached(fcm);
  };

  const { body } = await api("POST", "/v1/topics/news/subscribe", {
    tokens: { 0: ann, 2: null, 3: bob, 5: gone, 6: "no token" },
  });
  expect(body.results.map(({ outcome }) => outcome)).toEqual(["accepted", "accepted", "dead", "failed"]);
  const input = [bob, cai, bob, gone].join("\n");
  const subscribed = await runCli(["fcm:subscribe", "sport", "--tokens", "-", "--json"], { env, input });
  expect(subscribed.json()).toMatchObject({ total: 4, accepted: 2, skipped: 1, dead: 1 });
  expect(await audience({ topic: "news" })).toEqual([ann, bob]);
  expect(await audience({ condition: "'sport' in topics && !('news' in topics)" })).toEqual([cai]);

  await api("POST", "/v1/topics/news/unsubscribe", { tokens: [ann] });
  expect((await callCli(["fcm:unsubscribe", "/topics/sport", cai], { env })).code).toBe(0);
  expect(await audience({ condition: "'sport' in topics || 'news' in topics" })).toEqual([bob]);
  expect(await api("POST", "/v1/topics/a%20b/subscribe", { tokens: [ann] })).toMatchObject(
    refusal(400, "INVALID_REQUEST", /topic/),
  );
});
