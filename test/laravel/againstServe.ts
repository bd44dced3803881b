import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { PUSH_FIELDS } from "../../src/fcm/request/request.js";
import { packagePath } from "../../src/packagePath.js";
import { bind, finished, listen } from "../api/support.js";
import { callCli } from "../support/callCli.js";
import { runCli } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";
import { delivered, installBackend, startPushtap } from "./support.js";

const PROVIDER = "examples/laravel-backend/app/Providers/AppServiceProvider.php";
const SYNC = "App\\Events\\SyncNeeded";
/** These read tables or the phone's source, which only pushtap's own command can. */
const ONLY_IN_FCM_SEND = ["--column", "--sheet", "--encoding", "--template", "--report", "--app", "--no-app"];

export function testAgainstServe(laravel) {
  test("a phone registers, is notified, and signs out; webhooks come back as events", async () => {
    const secret = { PUSHTAP_WEBHOOK_SECRET: `whsec_${btoa("a key of some length")}` };
    const files = {
      "app/Providers/AppServiceProvider.php": readFileSync(packagePath(PROVIDER), "utf8").replace(
        "Event::listen(",
        "Event::listen(fn (\\Pushtap\\Laravel\\Events\\TokensDead $event) => info(json_encode($event))); $&",
      ),
    };
    const backend = await installBackend(laravel, { files, settings: secret });
    const url = await backend.listen();
    const { api, fcm, settings } = await startPushtap({
      ...secret,
      PUSHTAP_WEBHOOK_URL: `${url}/api/pushtap/webhook`,
    });
    writeFileSync(
      join(backend.folder, ".env"),
      Object.entries(settings)
        .map((pair) => `${pair.join("=")}\n`)
        .join(""),
    );
    await backend.migrate();
    expect((await backend.artisan("route:cache")).code).toBe(0);

    const device = async (method, body, key = "demo-token") => {
      const headers = { authorization: `Bearer ${key}` };
      return (await fetch(`${url}/api/pushtap/devices`, { method, headers, body: JSON.stringify(body) }))
        .status;
    };
    const shown = async (token) => (await api("GET", `/v1/devices/${token}`)).body;
    expect(await device("POST", { token: "phone:1" }, "wrong")).toBe(401);
    expect(await device("POST", {})).toBe(422);
    expect(await device("POST", { token: "phone:1", platform: "toaster" })).toBe(422);
    expect(await device("POST", { token: "phone:1", locale: "*" })).toBe(204);
    expect(await device("POST", { token: "phone:1", platform: "ipados", locale: "de-DE,de;q=0.9" })).toBe(
      204,
    );
    expect(await shown("phone:1")).toMatchObject({ platform: "ios", locale: "de-DE" });
    expect(await device("POST", { token: "phone:1", platform: "ios", locale: "pt_BR" })).toBe(204);
    expect(await shown("phone:1")).toMatchObject({ user: "42", platform: "ios", locale: "pt-BR" });

    await bind(api, "gone", { user: 42 });
    fcm.faults.add({ kind: "dead-token", token: "gone" });
    expect((await backend.artisan("shop:ready", "42", "7")).code).toBe(0);
    await expect.poll(backend.log).toMatch(/"tokens":\["gone"\],"codes":\{"gone":"UNREGISTERED"\}/);
    await expect.poll(backend.log).toContain("is done: 1 accepted.");
    expect((await backend.artisan("shop:sync", "42", "5")).stdout).toContain("event: 1.");
    await expect.poll(() => delivered(fcm)).toHaveLength(2);
    expect(delivered(fcm)).toContainEqual(["phone:1", expect.objectContaining({ route: "/orders/7" })]);
    expect(delivered(fcm)).toContainEqual([
      "phone:1",
      expect.objectContaining({ event: SYNC, payload: { sync_id: 5 } }),
    ]);

    await bind(api, "others", { user: 7 });
    for (const token of ["phone:1", "others", "gone"]) expect(await device("DELETE", { token })).toBe(204);
    expect([await shown("phone:1"), await shown("others"), await shown("gone")]).toMatchObject([
      { user: null },
      { user: "7" },
      { error: { code: "DEVICE_NOT_FOUND" } },
    ]);
  });

  test("the facade reaches each route, and a lost answer sends nothing twice", async () => {
    const events = join(scratchFolder(), "events.json");
    writeFileSync(
      events,
      (await callCli(["events:list", "--app", packagePath("examples/laravel-app"), "--json"])).stdout,
    );
    const { api, fcm, settings } = await startPushtap({}, ["--events", events]);
    const backend = await installBackend(laravel, { settings });
    const result = await backend.evaluate(`
      $user = new User(['id' => 42]);
      $admin = new class(['id' => 42]) extends User { protected $table = 'admins'; function getMorphClass() { return 'admin'; } };
      Pushtap::bind($user, 'of-user');
      Pushtap::bind($admin, 'of-admin');
      $admin->notify(new App\\Notifications\\OrderReady(1));
      Pushtap::each([$user, 'guest'], fn ($to) => PushtapMessage::create()->title(is_string($to) ? 'Welcome' : 'Hello 42'));
      $later = Pushtap::send($user, PushtapMessage::event('${SYNC}', ['sync_id' => 1.5])->at(now()->addHour()));
      try { Pushtap::send($user, PushtapMessage::event('${SYNC}', ['syncId' => 1])); } catch (PushtapException $refusal) {}
      return [
        Pushtap::status($later)->state, Pushtap::cancel($later->id)->state, $refusal->errorCode, $refusal->getMessage(),
        Pushtap::subscribe('news', $user), Pushtap::unsubscribe('news', 'of-user'),
        array_merge(get_class_methods(PushtapMessage::class), ['event']),
      ];`);
    const subscription = [{ token: "of-user", outcome: "accepted" }];
    expect(result).toEqual([
      "scheduled",
      "cancelled",
      "INVALID_EVENT",
      expect.stringContaining('Did you mean "sync_id"?'),
      subscription,
      subscription,
      expect.arrayContaining(Object.keys(PUSH_FIELDS)),
    ]);
    expect(backend.log()).toMatch(/WARNING: pushtap: .*drops the fraction/);

    const answers = [];
    backend.env.PUSHTAP_URL = await listen(async (request, response) => {
      const headers = { "idempotency-key": request.headers["idempotency-key"] };
      const { body } = await api("POST", request.url, await text(request), headers);
      if (answers.push(body) === 1) response.destroy();
      else response.writeHead(202).end(JSON.stringify(body));
    });
    expect(await backend.evaluate("return Pushtap::send('once', ['title' => 'Hi']);")).toMatchObject({
      replayed: true,
    });
    for (const { id, state } of (await api("GET", "/v1/sends")).body.sends)
      if (state !== "cancelled") expect(await finished(api, id)).toMatchObject({ failed: 0, skipped: 0 });
    expect(delivered(fcm)).toMatchObject([
      ["guest", { title: "Welcome" }],
      ["of-admin", { route: "/orders/1" }],
      ["of-user", { title: "Hello 42" }],
      ["once", { title: "Hi" }],
    ]);
  });

  test("the Artisan commands take fcm:send's flags", async () => {
    const { fcm, settings, env: pushtapEnv } = await startPushtap();
    const files = {
      "tokens.txt": "\uFEFFa\r\n\r\ngone\r\n",
      "table.csv": "id,token\n1,a",
      "apns.json": '{"payload":{"aps":{"category":"ORDER"}}}',
    };
    const { artisan, env, folder } = await installBackend(laravel, { settings, files });
    const flagsIn = ({ stdout }) => stdout.match(/(?<=^ +)--[\w-]+/gm);
    const ours = flagsIn(await artisan("pushtap:send", "--help"));
    const missing = flagsIn(await runCli(["fcm:send", "--help"])).filter((flag) => !ours.includes(flag));
    expect(missing.sort()).toEqual(ONLY_IN_FCM_SEND.toSorted());

    const message =
      "a --title=<info>Zoë</info> --badge=0 --d 0=a=b --ttl=1h --apns=@apns.json --print --json".split(" ");
    const printed = (await artisan("pushtap:send", ...message)).json();
    expect(printed.message).toMatchObject({
      notification: { title: "<info>Zoë</info>" },
      data: { 0: "a=b" },
      apns: { payload: { aps: { badge: 0, category: "ORDER" } } },
    });
    expect(Object.keys(printed)).toEqual(
      Object.keys((await runCli(["fcm:send", ...message], { cwd: folder })).json()),
    );

    fcm.faults.add({ kind: "dead-token", token: "gone" });
    const sent = await artisan(
      "pushtap:send",
      "--tokens=tokens.txt",
      `--event=${SYNC}`,
      '--payload={"sync_id":1}',
      "--wait",
      "--json",
    );
    expect([sent.code, sent.json()]).toMatchObject([1, { state: "done", accepted: 1, dead: 1 }]);
    for (const [failOn, code] of [
      ["failed,cancelled", 0],
      ["dead", 1],
    ]) {
      const args = ["--tokens=tokens.txt", "--title=Hi", "--queue", "--wait", `--fail-on=${failOn}`];
      expect((await artisan("pushtap:send", ...args)).code).toBe(code);
      expect((await runCli(["fcm:send", ...args], { cwd: folder, env: pushtapEnv })).code).toBe(code);
    }
    expect((await artisan("pushtap:status", sent.json().id)).stdout).toContain("1 dead, UNREGISTERED");
    expect(
      (
        await artisan(
          "pushtap:send",
          "--all",
          "--title=Hi",
          "--at",
          `${new Date().getFullYear() + 1}-06-05 09:00`,
        )
      ).code,
    ).toBe(0);
    expect((await artisan("pushtap:status")).stdout).toMatch(/Workers: 1.*is scheduled/s);

    for (const [args, cause] of [
      [["--title=Hi"], "Name the recipients"],
      [["--user=", "--title=Hi"], "no recipient"],
      [["--tokens=table.csv"], "For a table"],
      [["a", "--title=Hi", "--event="], "--event is empty"],
      [["a", "--title=Hi", "--at=2030-02-31 09:00"], "INVALID_REQUEST"],
    ])
      expect(await artisan("pushtap:send", ...args)).toMatchObject({
        code: 2,
        stdout: expect.stringContaining(cause),
      });
    env.PUSHTAP_API_KEY = "";
    expect((await artisan("pushtap:status")).stdout).toMatch(/UNAUTHORIZED.*PUSHTAP_API_KEY is not set/);
  });
}
