import { describe, expect, test } from "vitest";
import { Phone } from "../../harness/phones/phone.js";
import { failureOf, SYNC, sharedSimulator } from "./simulation.js";

const { openPhone, beginTest } = sharedSimulator();
const PLATFORMS = ["android", "ios"];
const TAG_READ = "Nativephp\\Nfc\\Events\\NfcTagRead";
const sync = (token, id) => ({ to: { token }, event: SYNC, payload: { sync_id: id } });
const BRIEFLY = { timeout: 0 };

describe("faults that other labs have met", () => {
  test.each(PLATFORMS)(
    "%s: WebView commands work after a restart behind the lab's back",
    async (platform) => {
      const { phone, model, connection } = await beginTest(platform);
      await model.device.inTurn(() => model.device.end("killed").then(() => model.device.launch("/again")));
      await expect(connection.session.driver.executeScript("return 1", [])).rejects.toThrow(/disconnected/);
      expect(await phone.route()).toBe("/again");
    },
  );

  test("killed and force-stopped are separate states, and only the first gets pushes", async () => {
    const { phone, push } = await beginTest("android");
    const token = await phone.enroll();
    await phone.kill();
    expect(await phone.state()).toBe("killed");
    await push.send(sync(token, 1));
    expect((await phone.waitForEvent(SYNC, { sync_id: 1 })).seenBy).toEqual(["probe"]);

    await phone.forceStop();
    await push.send(sync(token, 2));
    expect(await phone.state()).toBe("force-stopped");
    await expect(phone.waitForEvent(SYNC, { sync_id: 2 }, BRIEFLY)).rejects.toThrow(
      /force-stopped app gets no/,
    );

    await phone.kill();
    await push.send(sync(token, 3));
    await phone.waitForEvent(SYNC, { sync_id: 3 });
  });

  test.each([
    ["no-chromedriver", "NO_CHROMEDRIVER", /140\.0.*chromedriverExecutable/s],
    ["locked", "SCREEN_LOCKED", /Unlock it/],
    ["off-network", "PROBE_SILENT", /probe\.host/],
  ])("the health check finds %s", async (trouble, code, message) => {
    const { checkHealth } = await openPhone("android", { troubles: [trouble], timeouts: { event: 0.1 } });
    const fault = await failureOf(checkHealth());
    expect(fault).toMatchObject({ name: "LabFault", code });
    expect(fault.message).toMatch(message);
  });

  test("an iOS scan after a cancel waits for the cancel event, and is busy if it does not", async () => {
    const { phone, tags, model } = await beginTest("ios");
    await phone.nfc.read();
    await phone.nfc.cancel();
    await phone.nfc.read({ keepSessionActive: true });
    await tags.present();
    await phone.waitForEvent(TAG_READ);

    model.nfc.cancel("cancelled");
    model.bridge.get("Nfc.ReadTag")({});
    await phone.waitForEvent("Nativephp\\Nfc\\Events\\NfcError", { code: "SYSTEM_BUSY" });
  });

  test.each([true, false])(
    "a missing class fails although the shell logs success (probe: %s)",
    async (hasProbe) => {
      const { phone, push, test: running } = await beginTest("android", { hasProbe });
      const token = await phone.enroll();
      await push.send({ to: { token }, event: "App\\Events\\Gone" });
      const failure = await failureOf(phone.waitForEvent("App\\Events\\Gone"));
      expect(failure.name).toBe("AppFailure");
      expect(failure.message).toMatch(/PHP refused it.*Likely cause: the app has no such class/s);
      expect((await running.evidence()).deviceLog).toContain("Gone; API Event Dispatch Success");
    },
  );
});

describe("a phone as it really behaves", () => {
  const post = (model, title, route) =>
    model.push.notifications.push({
      title,
      route,
      postTime: 1 + model.push.notifications.length,
      isRemoved: false,
    });

  test.each(PLATFORMS)(
    "%s: a tap opens its link although earlier tests left notifications",
    async (platform) => {
      const { model, next } = await beginTest(platform);
      for (const title of ["One", "Two", "Three"]) post(model, title);
      const { phone } = await next();
      await phone.background();
      post(model, "Four", "/orders/4");
      await phone.tapNotification("Four");
      expect(await phone.route()).toBe("/orders/4");
    },
  );

  test("an element that goes between the search and the tap is merely absent", async () => {
    const { connection, model } = await beginTest("ios");
    const { session } = connection;
    const find = session.find.bind(session);
    session.find = (xpath) => find(xpath).finally(() => model.device.goHome());
    expect(await session.tap('//*[@label="Orders"]')).toBe(false);
  });

  test("an iOS build that cannot be installed leaves the app on the phone", async () => {
    const { phone, model, connection } = await beginTest("ios");
    model.push.permission = "denied";
    connection.plan.app.iosBuild = "typo.ipa";
    await expect(phone.enroll()).rejects.toThrow(/typo\.ipa/);
    expect(model.device.isInstalled).toBe(true);
  });

  test("a visit that loads no new page leaves the phone usable", async () => {
    const { phone, model, connection, next } = await beginTest("android");
    await phone.visit("/#details");
    expect(await phone.route()).toBe("/");

    const { device } = model;
    await device.inTurn(() => device.parts.engine.run("window.setTimeout = function () {}", []));
    connection.plan.timeouts.screen = 0.2;
    await expect((await next()).phone.visit("/download")).rejects.toMatchObject({ code: "PAGE_NOT_LOADED" });
    expect(await (await next()).phone.route()).toBe("/");
  });

  test("the device log reaches back past the system's chatter", async () => {
    const { test: running, model } = await beginTest("android");
    model.device.log("ephemeral_boot: failed");
    for (let line = 0; line < 2000; line++) model.device.log(`chatter ${line}`);
    const { deviceLog } = await running.evidence();
    expect(deviceLog).toMatch(/ephemeral_boot: failed\n.*chatter 1700\n/);
  });
});

describe("seeing events", () => {
  test.each(PLATFORMS)(
    "%s: an event that came before the assertion is not missed, nor counted twice",
    async (platform) => {
      const { phone, push, connection } = await beginTest(platform);
      await push.send(sync(await phone.enroll(), 1));
      const { events } = Phone.partsOf(phone);
      await expect
        .poll(async () => (await events.collect()).at(-1))
        .toMatchObject({
          webview: { verdict: "dispatched", payload: { sync_id: 1 } },
          probe: { payload: { sync_id: 1 } },
        });
      expect((await phone.waitForEvent(SYNC)).seenBy).toEqual(["webview", "probe"]);
      expect(connection.log.events.filter(({ name }) => name === SYNC)).toHaveLength(1);
      await expect(phone.waitForEvent(SYNC, {}, BRIEFLY)).rejects.toThrow(/an earlier assertion took it/);
    },
  );

  test("without the probe, an event outlives a navigation and a kill that the lab did not poll through", async () => {
    const { phone, push, model } = await beginTest("android", { hasProbe: false });
    const token = await phone.enroll();
    await push.send(sync(token, 1));
    const { device } = model;
    const stored = () =>
      device.inTurn(() => device.parts.engine.run('return sessionStorage.getItem("__pushtap")', []));
    await expect.poll(stored).toMatch(/"sync_id":1.*"dispatched"/);
    await device.inTurn(() => device.launch("/elsewhere"));
    await push.send(sync(token, 2));
    await phone.waitForEvent(SYNC, { sync_id: 2 });
    await phone.kill();
    await phone.foreground();
    expect((await phone.waitForEvent(SYNC, { sync_id: 1 })).seenBy).toEqual(["webview"]);
  });

  test("without the probe, an assertion on a backgrounded app is refused rather than passed", async () => {
    const { phone } = await beginTest("ios", { hasProbe: false });
    await phone.background();
    await expect(Phone.partsOf(phone).events.none(SYNC, {})).rejects.toThrow(/only the probe can see/);
  });

  test("neither events nor notifications leak into the next test, even if FCM delivers late", async () => {
    const { phone, push, test: first, next, model } = await beginTest("android");
    const token = await phone.enroll();
    await push.send(sync(token, 1));
    await phone.background();
    await push.send({ to: { token }, title: "Old news" });
    await model.device.inTurn(() => model.push.setDoze(true));
    await push.send({ ...sync(token, 2), priority: "normal" });
    await first.end();

    const second = await next();
    await model.device.inTurn(() => model.push.setDoze(false));
    const { events, test: setting } = Phone.partsOf(second.phone);
    await events.none(undefined, {});
    await expect(second.phone.waitForEvent(SYNC, {}, BRIEFLY)).rejects.toThrow(
      /"sync_id":2.*sent by an earlier test/,
    );
    expect(model.push.notifications).toHaveLength(1);
    expect(await setting.platform.hasNotification("Old news")).toBe(false);
    await expect(phone.kill()).rejects.toThrow(/This test has ended/);
  });

  test("an assertion that outlives its test takes no event from the next", async () => {
    const { phone, test: first, next } = await beginTest("android");
    const token = await phone.enroll();
    const forgotten = failureOf(phone.waitForEvent(SYNC));
    await first.end();

    const second = await next();
    await second.push.send(sync(token, 1));
    expect((await forgotten).message).toMatch(/This test has ended/);
    await second.phone.waitForEvent(SYNC, { sync_id: 1 });
  });

  test("a payload that does not fit is explained from the app's source", async () => {
    const { phone, push } = await beginTest("ios", { appFolder: "examples/laravel-app" });
    await push.send({ to: { token: await phone.enroll() }, event: SYNC, payload: { synk_id: 1 } });
    await expect(phone.waitForEvent(SYNC)).rejects.toThrow(/PHP failed on it.*Did you mean "sync_id"/s);
  });

  test.each(PLATFORMS)(
    "%s: an app with native screens only is paired by a link and seen by the probe",
    async (platform) => {
      const { phone, model } = await beginTest(platform, { webview: "none" });
      await phone.tapNative("Orders");
      await model.device.inTurn(() => model.device.fire(SYNC, { sync_id: 7 }));
      expect(await phone.waitForEvent(SYNC)).toEqual({
        name: SYNC,
        payload: { sync_id: 7 },
        seenBy: ["probe"],
      });
      expect([await phone.route(), await phone.permission()]).toEqual(["/orders", "not_determined"]);
    },
  );

  test("the end of a test undoes what it changed", async () => {
    const { phone, test: running, model } = await beginTest("android");
    await phone.nfc.turnOff();
    await phone.requestPermission();
    expect([model.nfc.isEnabled, model.device.permissions.asked]).toEqual([false, "notifications"]);
    await running.end();
    expect([model.nfc.isEnabled, model.device.permissions.asked]).toEqual([true, undefined]);
  });
});

describe("a phone that the lab cannot control, as a real one", () => {
  async function beginOnRealPhone(options) {
    const opened = await openPhone("android", options);
    opened.connection.plan.hasControls = false;
    await opened.checkHealth();
    return opened;
  }

  test("can asks the probe, or else the app's manifests", async () => {
    const { phone } = await (await beginOnRealPhone()).next();
    expect([await phone.can("Nfc.ReadTag"), await phone.can("No.Such")]).toEqual([true, false]);

    const { next, connection } = await beginOnRealPhone({ hasProbe: false });
    const { phone: bare } = await next();
    await expect(bare.can("A.B")).rejects.toThrow(/needs the probe, or app\.path/);
    connection.plan.bridgeFunctions = ["A.B"];
    expect([await bare.can("A.B"), await bare.can("A.C")]).toEqual([true, false]);
  });

  test("with the probe of pushtap 0.1.0, events are seen and the steps that need more say so", async () => {
    const begin = async (options) => {
      const { lab, next } = await beginOnRealPhone(options);
      const { status } = (await lab.probe()).inbox("android");
      Object.assign(status, { takesCommands: false, reportsScreens: false, screen: undefined });
      return next();
    };
    const { phone } = await begin();
    await expect(phone.nfc.writeText(" two\n")).rejects.toThrow(/TrimStrings.*update the probe/);
    await phone.nfc.writeWifiConfig("open", "", "OPEN");
    await expect((await begin({ webview: "none" })).phone.token()).rejects.toThrow(/update the probe/);
  });
});

describe("the simulated driver is strict", () => {
  test("it refuses an argument that a real driver would drop", async () => {
    const { connection } = await openPhone("android");
    const args = { appId: "com.example.simulated", bundleId: "com.example.simulated" };
    await expect(connection.session.mobile("activateApp", args)).rejects.toThrow(/bundleId/);
  });

  test("it refuses a capability that a real driver would warn of", async () => {
    const { connection } = await openPhone("ios");
    const { appiumUrl, capabilities } = connection.plan;
    const opening = connection.session.constructor.open(appiumUrl, {
      ...capabilities,
      "appium:systemPort": 1,
    });
    await expect(opening).rejects.toThrow(/Unknown capabilities: systemPort/);
  });
});
