import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { queryDatabase } from "../../harness/host/queryDatabase.js";
import { runLab } from "../../harness/run/runLab.js";
import { SYNC } from "../lab/simulation.js";
import { scratchFolder } from "../support/scratch.js";
import "../../harness/run/matchers.js";
import { COMPOSE_WIDGETS } from "./android/composeWidgets.js";
import { testNativeScreenSteps } from "./nativeScreenSteps.js";
import { labFault, sharedRealDriver } from "./wireLab.js";

// Each test makes the phone answer as some real one does, and runs the lab against it through UiAutomator2 and adb.

const driver = sharedRealDriver("android");
/** Without a WebView, a phone needs no Chromium. */
const NATIVE_APP = { webview: "none" };
const LIST = /^am broadcast -a io.appium.settings.notifications$/;
const listOf = (statusBarNotifications) =>
  `Broadcast completed: result=-1, data="${JSON.stringify({ statusBarNotifications })}"\n`;
const securityException = (permission) => ({
  stderr: `java.lang.SecurityException: Neither user 2000 nor current process has android.permission.${permission}.
\tat android.app.ContextImpl.enforce(ContextImpl.java:2096)\n`,
  exitCode: 255,
});

/** A test whose app is enrolled and in the background. `notify` sends it a notification that opens `/TITLE`. */
async function beginInBackground() {
  const begun = await driver.beginTest(NATIVE_APP);
  const token = await begun.phone.enroll();
  await begun.phone.background();
  const notify = (title, body = "Hello") =>
    begun.push.send({ to: { token }, title, body, data: { url: `/${title}` } });
  return { ...begun, notify };
}

describe("the health check", () => {
  test("names what the phone will not do, and how to mend it", async () => {
    const { wire, checkHealth, hurry } = await driver.openPhone(NATIVE_APP);
    await checkHealth();
    hurry();
    const habits = [
      // The listener has access, but is not connected.
      [LIST, listOf([]), "NO_NOTIFICATION_ACCESS", /does not see.*disallow_listener/],
      [LIST, "Broadcast completed: result=0\n", "NO_NOTIFICATION_ACCESS", /cannot read.*notification access/],
      // OnePlus.
      [
        /^pm (grant|revoke) /,
        securityException("REVOKE_RUNTIME_PERMISSIONS"),
        "PERMISSION_NOT_SET",
        /^Android did not revoke .*Disable permission monitoring.*\.$/,
      ],
      [/^dumpsys window$/, "  mDreamingLockscreen=true\n", "SCREEN_LOCKED", /Unlock it/],
      [/^dumpsys connectivity$/, "Active default network: none\n", "PHONE_OFFLINE", /Wi-Fi/],
      // Xiaomi.
      [/^input keyevent /, securityException("INJECT_EVENTS"), "INPUT_REFUSED", /Security settings/],
      [/open_notifications$/, null, "NOTIFICATION_NOT_FOUND", /Do Not Disturb.*locators\.notification/],
      [/force-idle$/, "Unable to go deep idle; stopped at INACTIVE\n", "NO_DOZE", /lacks: \[doze\]/],
      [/^(svc|cmd) nfc /, "", "NFC_NOT_SWITCHED", /did not turn off.*lacks: \[nfc-switch\]/],
      [/^dumpsys nfc$/, { stderr: "Can't find service: nfc\n" }, "NO_NFC_ADAPTER", /lacks: \[nfc\]/],
    ];
    for (const [command, reply, code, message] of habits) {
      const forget = wire.answer(command, () => reply);
      await expect(checkHealth(), `${command}`).rejects.toMatchObject(labFault(code, message));
      forget();
    }
    wire.model.device.isInstalled = false;
    await expect(checkHealth()).rejects.toMatchObject(labFault("APP_NOT_INSTALLED", /native:run/));
  });

  test("asks only for what the suites need and the lab file leaves, until a test has sent a push", async () => {
    const { wire, connection, checkHealth, next } = await driver.openPhone(NATIVE_APP);
    const { plan } = connection;
    wire.answer(/force-idle$|^(svc|cmd) nfc /, () => "");
    plan.phone.lacks = ["doze", "nfc-switch"];
    await checkHealth();
    const { phone, push } = await next();
    await expect(phone.nfc.turnOff()).rejects.toThrow("lacks a way to switch NFC");
    const token = await phone.enroll();
    await expect(phone.doze()).rejects.toThrow("lacks Doze");

    Object.assign(plan, { builtInSuites: ["shell"], phone: { ...plan.phone, lacks: [] } });
    wire.answer(/^dumpsys connectivity$/, () => "Active default network: none\n");
    await checkHealth();
    await push.send({ to: { token }, title: "Hello" });
    await expect(checkHealth()).rejects.toMatchObject(labFault("PHONE_OFFLINE", /no push can reach it/));
  });

  test("names the permission that Android 17 wants, when the probe cannot reach the lab", async () => {
    const { wire, model, checkHealth, hurry } = await driver.openPhone(NATIVE_APP);
    wire.answer(/^getprop ro.build.version.sdk$/, () => "37\n");
    await checkHealth();
    model.device.troubles.add("off-network");
    hurry();
    await expect(checkHealth()).rejects.toMatchObject(labFault("PROBE_SILENT", /ACCESS_LOCAL_NETWORK/));
  });

  test("tells a grid's user to ask for a newer Appium, when its driver lacks a command", async () => {
    const { connection } = await driver.openPhone(NATIVE_APP);
    const refusal = new Error('Unknown mobile command "isAppInstalled". Only shell commands are supported.');
    await expect(connection.session.ask("ask", () => Promise.reject(refusal))).rejects.toMatchObject(
      labFault("APPIUM_ERROR", /too old.*appiumVersion/),
    );
  });

  test("lets a phone without NFC run chosen tests", async () => {
    const { lab } = await driver.openLab({
      phones: [{ name: "no-nfc", platform: "android" }],
      ...NATIVE_APP,
    });
    driver
      .running()
      .wires.get(lab.file.phones[0].udid)
      .answer(/^dumpsys nfc$/, () => ({ stderr: "Can't find service: nfc\n" }));
    expect((await runLab(lab)).phones).toMatchObject([{ fault: { code: "NO_NFC_ADAPTER" } }]);
    const chosen = await runLab(lab, { filter: "getToken gives" });
    expect(chosen.phones).toMatchObject([{ tests: [{ status: "passed" }] }]);
  });
});

describe("notifications", () => {
  test("a listener that goes deaf, or is told a placeholder, proves no absence and blames no app", async () => {
    const { phone, wire, notify, hurry } = await beginInBackground();
    await notify("code", "Your code is 123456");
    await expect(phone).toShowNotification("123456");
    hurry();
    const expectFaults = async (fault) => {
      await expect(expect(phone).not.toShowNotification("123456")).rejects.toMatchObject(fault);
      await expect(expect(phone).toShowNotification("123456")).rejects.toMatchObject(fault);
      await expect(phone.tapNotification("123456")).rejects.toMatchObject(fault);
    };

    const forget = wire.answer(LIST, () => listOf([]));
    await expectFaults(labFault("NO_NOTIFICATION_ACCESS", /does not see a notification/));
    forget();

    // Android 15.
    const placeholder = "Sensitive notification content hidden";
    wire.answer(LIST, async (usual) => (await usual()).replaceAll("Your code is 123456", placeholder));
    await expectFaults(labFault("NOTIFICATION_REDACTED", /Sensitive notification content hidden.*Turn off/));
  });

  test("a group is opened, and only the tapped one is gone although all have the id 0", async () => {
    const { phone, model, notify } = await beginInBackground();
    await notify("older");
    await notify("newer");
    await expect(phone).toShowNotification("newer");
    await phone.tapNotification("older");
    await expect(phone).toBeAt("/older");

    expect(model.push.notifications.map(({ seemsRemoved }) => seemsRemoved)).toEqual([undefined, true]);
    await expect(phone).toShowNotification("newer");
    await expect(phone).not.toShowNotification("older");
  });

  test("a maker's group that the lab cannot open is not the app's failure", async () => {
    const { phone, wire, notify, hurry } = await beginInBackground();
    wire.renameOnScreen({ "android:id/expand_button_number": "com.android.systemui:id/count" });
    await notify("older");
    await notify("newer");
    await expect(phone).toShowNotification("newer");
    hurry();
    await expect(phone.tapNotification("older")).rejects.toMatchObject(
      labFault("NOTIFICATION_NOT_OPENED", /locators\.groupButton/),
    );
  });
});

test("MIUI's prompt is answered, in Chinese", async () => {
  const { phone, wire } = await driver.beginTest(NATIVE_APP);
  const [stock, miui] = ["com.android.permissioncontroller", "com.lbe.security.miui"];
  wire.renameOnScreen({ [stock]: miui, "Don’t allow": "拒绝", Allow: "允许" });
  wire.answer(/^dumpsys window/, async (usual) => (await usual()).replaceAll(stock, miui));
  for (const [answer, status] of [
    ["deny", "denied"],
    ["allow", "granted"],
  ]) {
    await phone.setPermission("not_determined");
    await phone.requestPermission();
    expect([await phone.isPromptShown(), await phone.state()]).toEqual([true, "foreground"]);
    await phone.answerPrompt(answer);
    expect(await phone.permission()).toBe(status);
  }
});

test("Android 16 kills svc, so NFC is switched with cmd", async () => {
  const { phone, wire, model, checkHealth } = await driver.beginTest(NATIVE_APP);
  wire.answer(/^svc nfc /, () => ({ stdout: "Killed\n", exitCode: 137 }));
  await phone.nfc.turnOff();
  expect(model.nfc.isEnabled).toBe(false);
  await checkHealth();
  expect(model.nfc.isEnabled).toBe(true);
});

test("Doze is turned on where it is off, a grant is read back, and Android 12 is not asked for one", async () => {
  const { phone, wire } = await driver.beginTest(NATIVE_APP);
  const forget = wire.answer(/force-idle$/, () => "Unable to go deep idle; not enabled\n");
  wire.answer(/^dumpsys deviceidle enable deep$/, () => forget() && "Deep idle mode enabled\n");
  await phone.doze();
  await phone.wake();

  await phone.foreground();
  wire.answer(/pm grant /, () => "");
  await expect(phone.enroll()).rejects.toMatchObject(labFault("PERMISSION_NOT_SET", /did not grant/));

  await phone.foreground();
  wire.answer(/^getprop ro.build.version.sdk$/, () => "32\n");
  await expect(phone.setPermission("denied")).rejects.toThrow("Android 12 and older never ask");
});

test("a restart is followed, a crash is the app's failure, and a release build is the lab's", async () => {
  const { phone, model, checkHealth, hurry } = await driver.beginTest();
  const { device } = model;
  await device.inTurn(() => device.end("killed").then(() => device.launch("/again")));
  expect(await phone.route()).toBe("/again");

  await device.inTurn(() => device.end("killed"));
  await expect(phone.route()).rejects.toMatchObject({ name: "AppFailure", code: "APP_NOT_RUNNING" });

  device.troubles.add("release-build");
  hurry();
  await expect(checkHealth()).rejects.toMatchObject(labFault("NO_WEBVIEW", /allows WebView debugging/));
});

testNativeScreenSteps(driver, COMPOSE_WIDGETS);

describe("the app's state", () => {
  test("reset() clears the app's data, and opens the app again", async () => {
    const { phone } = await driver.beginTest(NATIVE_APP);
    await phone.enroll();
    await phone.reset();
    expect(await phone.permission()).toBe("not_determined");
  });

  test("query() reads the database of a debuggable build, and skips where it cannot", async () => {
    const { phone, wire } = await driver.beginTest(NATIVE_APP);
    const path = join(scratchFolder(), "database.sqlite");
    await queryDatabase({ php: "php", path }, "create table notes as select 'Hi' as text", []);
    wire.files.set("/data/local/tmp/database.sqlite", readFileSync(path));
    wire.answer(/^rm -f .data.local.tmp.database/, () => "");
    let refused = /-wal'/;
    wire.answer(/^run-as \S+ (chmod|cp) .*app_storage.persisted_data.database.database.sqlite/, (command) =>
      refused.test(command) ? { stderr: "run-as: refused\n", exitCode: 1 } : "",
    );
    expect(await phone.query("select * from notes")).toEqual([{ text: "Hi" }]);
    await expect(phone.query("delete from notes")).rejects.toThrow("only a virtual phone's database");
    refused = /./;
    await expect(phone.query("select 1")).rejects.toThrow("only of a debuggable Android build");
  });
});

describe("the everyday plugins", () => {
  const PARIS = { latitude: 48.875, longitude: 2.25 };

  test("a push waits while a phone is offline, and only the radios that were on come back", async () => {
    const { phone, push, wire } = await driver.beginTest(NATIVE_APP);
    wire.radios.data = false;
    const token = await phone.enroll();
    await phone.setOffline(true);
    await push.send({ to: { token }, event: SYNC, payload: { sync_id: 1 } });
    await expect(phone).not.toFire(SYNC);
    await phone.setOffline(false);
    await expect(phone).toFire(SYNC);
    expect(wire.radios).toEqual({ wifi: true, data: false });
  });

  test("the end of a test takes back its position, its lost network and its open dialog", async () => {
    const { phone, model, test: running } = await driver.beginTest(NATIVE_APP);
    await phone.call("Geolocation.GetCurrentPosition");
    await phone.location.set(PARIS);
    await expect(phone).toFire("Native\\Mobile\\Events\\Geolocation\\LocationReceived", PARIS);
    await phone.call("Dialog.Alert", { title: "Sure?" });
    await expect(phone).toShow("Sure?");
    await expect(phone.biometrics.match()).rejects.toThrow("only an emulator's fingerprint sensor");
    await phone.setOffline(true);
    await running.end();
    expect(model.system.position).not.toEqual(PARIS);
    expect(model.device.parts.network.isOffline).toBe(false);
    expect(model.device.prompts.top).toBeUndefined();
  });
});
