import { describe, expect, test } from "vitest";
import "../../harness/run/matchers.js";
import { element } from "../../simulators/phone/screen.js";
import { SYNC } from "../lab/simulation.js";
import { node } from "../screens/trees.js";
import { SWIFTUI_WIDGETS } from "./ios/swiftUiWidgets.js";
import { showingTree, testNativeScreenSteps } from "./nativeScreenSteps.js";
import { labFault, sharedRealDriver } from "./wireLab.js";

// Each test makes the phone answer as some real one does, and runs the lab against it through XCUITest and usbmuxd.

const driver = sharedRealDriver("ios");
const GERMAN = { "Don’t Allow": "Nicht erlauben", Allow: "Erlauben", Cancel: "Abbrechen" };

/** Sends a notification that opens `/orders/7`, and waits until it is only in Notification Centre. */
async function notifyInBackground({ phone, push, wire }) {
  const token = await phone.enroll();
  await phone.background();
  await push.send({ to: { token }, title: "Shipped", body: "Order 7", data: { url: "/orders/7" } });
  await expect.poll(() => wire.model.push.shown).toHaveLength(1);
  wire.model.push.shown[0].postTime = 0;
}

/** From now on, iOS keeps a newly installed app off the local network until its alert is answered. */
function askForLocalNetwork(wire, answers) {
  const { troubles } = wire.model.device;
  let isAsking = false;
  wire.answer(/^Uninstall$/, (usual) => {
    isAsking = true;
    troubles.add("off-network");
    return usual();
  });
  const button = (label) =>
    element("Button", label, label, () => {
      answers.push(label);
      isAsking = false;
      if (label === "Erlauben") troubles.delete("off-network");
    });
  const children = [
    element("StaticText", "", wire.info.NSLocalNetworkUsageDescription),
    ...["Nicht erlauben", "Erlauben"].map(button),
  ];
  const alert = { ...element("Alert", "", "Geräte in lokalen Netzwerken suchen?"), children };
  wire.redraw((widgets) => (isAsking ? [alert] : widgets));
}

test("the app's page is chosen, although Safari's and others are listed after it", async () => {
  const { wire, model, connection, checkHealth, next, hurry } = await driver.openPhone();
  const others = ["com.apple.SafariViewService", "com.apple.WebKit.WebContent", "com.apple.mobilesafari"];
  const entered = [];
  wire.otherApps = others.map((bundleId, index) => ({
    pid: 9000 + index,
    bundleId,
    url: "https://example.com/",
    run: () => entered.push(bundleId),
  }));
  await checkHealth();
  const listed = await connection.session.mobile("getContexts", {});
  expect(listed.map(({ bundleId }) => bundleId).slice(1)).toEqual(["com.example.simulated", ...others]);
  const { phone } = await next();

  // Some builds' pages are listed under a process's name.
  await phone.kill();
  wire.listedAs = "process-App";
  await phone.foreground();
  expect(await phone.route()).toBe("/");

  await phone.kill();
  model.device.troubles.add("release-build");
  hurry();
  await expect(checkHealth()).rejects.toMatchObject(
    labFault("NO_WEBVIEW", /only: NATIVE_APP, .*\(com\.apple\.mobilesafari\)\..*debug build/),
  );
  expect(entered).toEqual([]);
});

test("an app that is not installed is named as the cause", async () => {
  const prepare = ({ device }) => Object.assign(device, { isInstalled: false });
  await expect(driver.openPhone({ prepare })).rejects.toMatchObject(
    labFault("APP_NOT_INSTALLED", /^com\.example\.simulated is not installed/),
  );
});

describe("the local network", () => {
  test("its alert after a reinstall is answered, and not taken for the push prompt", async () => {
    const { phone, wire, model } = await driver.beginTest();
    await phone.enroll();
    const answers = [];
    askForLocalNetwork(wire, answers);
    await phone.setPermission("denied");
    expect([answers, model.push.permission]).toEqual([["Erlauben"], "denied"]);
  });

  test("a probe that cannot reach the lab proves no absence, and the fault says what iOS lacks", async () => {
    const { phone, test: running, wire, model, checkHealth, hurry } = await driver.beginTest();
    model.device.troubles.add("off-network");
    hurry();
    await expect(phone).not.toFire(SYNC);
    await expect(running.verify()).rejects.toMatchObject(labFault("PROBE_SILENT", /Local Network\.$/));

    delete wire.info.NSLocalNetworkUsageDescription;
    await expect(checkHealth()).rejects.toMatchObject(
      labFault("PROBE_SILENT", /The build has no NSLocalNetworkUsageDescription/),
    );
  });
});

describe("in German", () => {
  test("the prompt is answered both ways, also with a third button", async () => {
    const { phone, wire } = await driver.beginTest();
    wire.renameOnScreen(GERMAN);
    await phone.setPermission("denied");
    expect(await phone.permission()).toBe("denied");

    const summary = element("Button", "", "In geplanter Übersicht erlauben");
    wire.redraw((widgets) =>
      widgets.map(({ children: [title, deny, allow] = [], ...widget }) =>
        allow ? { ...widget, children: [title, allow, summary, deny] } : widget,
      ),
    );
    await phone.setPermission("granted");
    expect(await phone.permission()).toBe("granted");
  });

  test("a tap on a row of iOS 26 counts only once its action has opened the app", async () => {
    const begun = await driver.beginTest();
    const { phone, wire, hurry } = begun;
    await notifyInBackground(begun);
    let actionId = "unknown-action";
    let isUncovered = false;
    const uncover = () => (isUncovered = true);
    wire.redraw((widgets) =>
      widgets.flatMap((row) => {
        if (row.attributes.name !== "ListCell") return row;
        const action = isUncovered ? [element("Button", actionId, "Öffnen", row.tap)] : [];
        return [{ ...row, tap: uncover }, ...action];
      }),
    );
    const relax = hurry();
    await expect(phone.tapNotification("Order 7")).rejects.toMatchObject(
      labFault("NOTIFICATION_NOT_OPENED", /locators\.openButton/),
    );

    relax();
    [actionId, isUncovered] = ["swipe-action-button-identifier", false];
    await phone.tapNotification("Order 7");
    await expect(phone).toBeAt("/orders/7");
  });

  test("a scan sheet whose button the lab cannot name is not the app's failure", async () => {
    const { phone, wire, hurry } = await driver.beginTest();
    const relax = hurry();
    await expect(phone.nfc.dismissSheet()).rejects.toMatchObject({ code: "NO_SCAN_SHEET" });

    relax();
    wire.renameOnScreen(GERMAN);
    wire.answer(/^GET \/wda\/device\/info$/, () => ({ currentLocale: "de_DE" }));
    await phone.nfc.read();
    hurry();
    await expect(phone.nfc.dismissSheet()).rejects.toMatchObject(
      labFault("NO_BUTTON", /de-DE.*locators\.scanCancelButton/),
    );
  });
});

test("a badge is read in Arabic digits too", async () => {
  const { phone, wire, model } = await driver.beginTest();
  model.push.badge = 12;
  wire.renameOnScreen({ "12 new items": "١٢ عنصرًا جديدًا" });
  expect(await phone.badge()).toBe(12);
});

test("a Notification Centre that the lab cannot read proves no absence", async () => {
  const begun = await driver.beginTest();
  const { phone, wire, checkHealth, hurry } = begun;
  await notifyInBackground(begun);
  hurry();
  const absence = () => expect(phone).not.toShowNotification("Order 7");
  wire.renameOnScreen({ ListCell: "NewCell" });
  await expect(absence()).rejects.toMatchObject(
    labFault("NOTIFICATION_NOT_FOUND", /locators\.notification /),
  );

  wire.answer(/dragfromtoforduration/, () => null);
  const closed = labFault("NO_NOTIFICATION_ACCESS", /Notification Centre does not open/);
  await expect(absence()).rejects.toMatchObject(closed);
  await expect(checkHealth()).rejects.toMatchObject(closed);
});

test("the health check finds a missing icon, and an alert that covers the screen", async () => {
  const { wire, checkHealth, hurry } = await driver.openPhone();
  hurry();
  wire.redraw((widgets) => widgets.filter(({ kind }) => kind !== "XCUIElementTypeIcon"));
  await expect(checkHealth()).rejects.toMatchObject(labFault("NO_ICON", /app\.name/));
  wire.redraw(() => [element("Alert", "", "Software Update")]);
  await expect(checkHealth()).rejects.toMatchObject(labFault("SYSTEM_ALERT", /Dismiss it/));
});

testNativeScreenSteps(driver, SWIFTUI_WIDGETS);

test("a slider whose thumb stops short fails the step", async () => {
  const { phone, wire, hurry } = await showingTree(
    driver,
    node("column", {}, node("slider", { a11y_label: "Bass" })),
  );
  const slider = SWIFTUI_WIDGETS.slider("Bass", { min: 0, max: 1, stuckAt: 0.4 }, () => {});
  wire.redraw(() => [slider]);
  hurry();
  await expect(phone.field("Bass").set(0.5)).rejects.toThrow(/stops at 0.40/);
});

test("a location alert before the push prompt is a lab fault, and is left unanswered", async () => {
  const { phone, wire, test: running } = await driver.beginTest();
  const answers = [];
  wire.info.NSLocationWhenInUseUsageDescription = "Findet den nächsten Laden.";
  const children = [
    element("StaticText", "", wire.info.NSLocationWhenInUseUsageDescription),
    ...["Einmal erlauben", "Beim Verwenden erlauben", "Nicht erlauben"].map((label) =>
      element("Button", label, label, () => answers.push(label)),
    ),
  ];
  wire.redraw(() => [{ ...element("Alert", "", "Standort verwenden?"), children }]);
  await expect(phone.enroll()).rejects.toMatchObject(labFault("SYSTEM_ALERT", /NSLocationWhenInUse/));
  await running.end();
  expect(answers).toEqual([]);
});
