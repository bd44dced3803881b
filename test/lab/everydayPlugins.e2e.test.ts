import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { test as base, describe, expect, onTestFinished } from "vitest";
import { PhoneTest } from "../../harness/phones/phoneTest.js";
import "../../harness/run/matchers.js";
import { runLab } from "../../harness/run/runLab.js";
import { withSetUp } from "../../harness/simulated/appSetUp.js";
import { createSender } from "../../src/fcm/delivery/sender.js";
import { scratchFolder } from "../support/scratch.js";
import { sharedApp, writeApp } from "./seededApp.js";
import { SYNC } from "./simulation.js";

const EVENTS = "Native\\Mobile\\Events\\";
const FILES = {
  "stubs.mjs": `export default {
    "Scale.Weigh": (params, { platform, emit }) => {
      if (params.fail) throw new Error("No scale");
      if (params.sync) emit(${JSON.stringify(SYNC)}, { sync_id: params.sync });
      return { text: "5 g on " + platform };
    },
    "Device.GetId": { id: "fixed" },
  };`,
  "routes/web.php": String.raw`
    $call = fn (string $method, array $params = []) => json_decode(nativephp_call($method, json_encode($params)), true);
    app('events')->listen(fn (Native\Mobile\Events\Camera\PhotoTaken $photo) =>
      $call('File.Move', ['from' => $photo->path, 'to' => storage_path('app/photos/me.jpg')]));
    app('router')->get('/', fn () => $call('SecureStorage.Get', ['key' => 'locked'])['value'] ? redirect('/login') :
      $call('Scale.Weigh')['text'].' over '.$call('Network.Status')['type']
      .'<button onclick="fetch(\'/ask\')">Delete</button>');
    app('router')->get('/login', fn () => 'Sign in');
    app('router')->get('/ask', function () use ($call) {
      usleep(200_000);
      $call('Dialog.Alert', ['title' => 'Really?', 'buttons' => ['Keep', 'Delete']]);
    });
    app('router')->get('/photo', fn () => file_get_contents(storage_path('app/photos/me.jpg')));
    app('router')->get('/remote', fn () => '<script>fetch('.json_encode(request('url')).', { mode: "no-cors" })
      .then(() => "reached", () => "failed").then((end) => document.body.append(end, " ", navigator.onLine))</script>Remote ');`,
  "config/nativephp.php": "return ['deeplink_host' => 'shop.example'];",
};

describe("on a virtual phone", () => {
  const app = sharedApp((folder) => {
    writeApp(folder, FILES);
    return { app: { stubs: "app/stubs.mjs" }, suites: { builtIn: ["core"] } };
  });

  const test = base.extend({
    // biome-ignore lint/correctness/noEmptyPattern: vitest reads a fixture's needs from this pattern.
    async running({}, use) {
      const running = new PhoneTest(app.connection);
      await running.begin();
      await use(running);
      await running.verify().finally(() => running.end());
    },
    phone: ({ running }, use) => use(running.phone),
  });

  test("the home page is answered by a model and by the run's stubs", async ({ phone }) => {
    await expect(phone).toShow("5 g on android over wifi");
  });

  test("a test's stub wins over the run's, and that over a model", async ({ phone }) => {
    expect(await phone.call("Device.GetId")).toEqual({ id: "fixed" });
    await phone.stub("Device.GetId", { id: "own" });
    expect(await phone.call("Device.GetId")).toEqual({ id: "own" });
  });

  test("a stub of the run can fire an event", async ({ phone }) => {
    await phone.call("Scale.Weigh", { sync: 3 });
    await expect(phone).toFire(SYNC, { sync_id: 3 });
  });

  test("a stub of the run that throws fails the test", async ({ phone }) => {
    await phone.call("Scale.Weigh", { fail: true }).catch(() => {});
    expect(await phone.takeExceptions()).toMatchObject([
      { message: expect.stringMatching(/Scale.Weigh.*No scale/) },
    ]);
  });

  test("a second tap on the same word goes to the dialog that the first one opens", async ({ phone }) => {
    await phone.tap("Delete");
    await phone.tap("Delete");
    await expect(phone).toFire(`${EVENTS}Alert\\ButtonPressed`, { index: 1 });
    await expect(phone).not.toShow("Really?");
  });

  test("the app can move the photo that a test gives", async ({ phone }) => {
    await phone.call("Camera.GetPhoto");
    await phone.camera.give(join(scratchFolder({ "me.jpg": "my pixels" }), "me.jpg"));
    await expect(phone).toFire(`${EVENTS}Camera\\PhotoTaken`);
    await phone.visit("/photo");
    await expect(phone).toShow("my pixels");
  });

  test("the camera can be denied, although an earlier test allowed it", async ({ phone }) => {
    await phone.call("Camera.GetPhoto");
    await phone.camera.deny();
    await expect(phone).toFire(`${EVENTS}Camera\\PermissionDenied`, { action: "photo" });
  });

  test("a step that meets another prompt names it", async ({ phone }) => {
    const { timeouts } = app.connection.plan;
    const { event } = timeouts;
    onTestFinished(() => Object.assign(timeouts, { event }));
    await phone.call("Dialog.Alert", { title: "Update now" });
    timeouts.event = 0.1;
    await expect(phone.scanner.scan("1")).rejects.toThrow(
      'did not open the scanner. The screen shows "Update now"',
    );
  });

  test.for([
    [({ location }) => location.set({ lat: 1, longitude: 200 }), /location.set latitude.*longitude/s],
    [({ camera }) => camera.give("no-such.jpg"), /no-such.jpg/],
    [(phone) => phone.setOffline(), /phone.setOffline/],
  ])("bad input is refused by name (%#)", async ([step, message], { phone }) => {
    await expect(step(phone)).rejects.toThrow(message);
  });

  test("offline, the page reaches the app and no other host", async ({ phone }) => {
    const other = createServer((_, response) => response.end()).listen(0, "127.0.0.1");
    onTestFinished(() => other.close().closeAllConnections());
    await once(other, "listening");
    const route = `/remote?url=http://127.0.0.1:${other.address().port}`;
    await phone.setOffline(true);
    await phone.visit(route);
    await expect(phone).toShow("Remote failed false");
    await phone.setOffline(false);
    await phone.visit(`${route}/again`);
    await expect(phone).toShow("Remote reached true");
  });

  test("push.settings lead another sender to a refreshed token, and the old one is dead", async ({
    running,
  }) => {
    const { phone, push } = running;
    const sender = createSender({
      credentials: push.settings.FIREBASE_CREDENTIALS,
      endpoint: push.settings.FCM_ENDPOINT,
    });
    onTestFinished(() => sender.close());
    const send = (token) => sender.send({ to: { token }, event: SYNC, payload: { sync_id: 8 } });
    const old = await phone.enroll();
    const token = await phone.refreshToken();
    await expect(phone).toFire(`${EVENTS}PushNotification\\TokenGenerated`, { token });
    expect(await send(old)).toMatchObject({ outcome: "dead" });
    await send(token);
    await expect(phone).toFire(SYNC, { sync_id: 8 });
  });

  test("an https link on the app's host opens its route", async ({ phone }) => {
    await phone.openLink("https://shop.example/login?next=1");
    await expect(phone).toBeAt("/login?next=1");
  });

  const outcomesOf = async (options) =>
    (await runLab(app.lab, options)).phones[0].tests.map(({ status, reason }) => reason ?? status);

  base("the core suite passes", async () => {
    expect(await outcomesOf()).toEqual(Array(14).fill("passed"));
  });

  test("the built-in tests of links skip in an app that sends guests to its sign-in", async ({ phone }) => {
    await phone.call("SecureStorage.Set", { key: "locked", value: "yes" });
    app.lab.file.suites.builtIn = ["push", "shell"];
    const skip = expect.stringMatching(/redirects \/\?from=pushtap to \/login: set app.linkRoute/);
    expect(await outcomesOf({ filter: "opens its" })).toEqual(Array(4).fill(skip));
    expect(await outcomesOf({ filter: "opens a deep link" })).toEqual([skip]);
  });
});

base.each([
  [undefined, /Cannot load app.stubs/],
  ["export const stubs = {};", /as the default export/],
  ['export default { "Scale.Weigh": 5 };', /Scale.Weigh.*a result or a function/],
  ['export default { "Scale.Wiegh": {} };', /Scale.Wiegh, which is not in the app's build.*Scale.Weigh/],
])("app.stubs with %j is refused", async (source, message) => {
  const folder = scratchFolder({ "lab.yaml": "app: { stubs: a.mjs }", ...(source && { "a.mjs": source }) });
  const build = { declared: { android: ["Scale.Weigh"], ios: [] }, hasStandIns: false };
  await expect(withSetUp(build, join(folder, "lab.yaml"))).rejects.toThrow(message);
});
