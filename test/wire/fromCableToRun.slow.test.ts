import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { parseDocument } from "yaml";
import { readLabFile } from "../../harness/config/labFile.js";
import { AdbReverse } from "../../harness/host/adbReverse.js";
import { IMITATION } from "../../simulators/phone/imitated/imitatedApp.js";
import { findProgram } from "../../src/process/findProgram.js";
import { sharedSimulator } from "../lab/simulation.js";
import { runCli } from "../support/cli.js";
import { scratchFolder } from "../support/scratch.js";
import { addScreenRecord } from "./android/screenRecord.js";
import { startChromedriverMirror } from "./chromedriverMirror.js";
import { buildIpa } from "./ios/installer.js";
import { plugInPhone, startRealDrivers } from "./realDrivers.js";

const { running } = sharedSimulator(() => startRealDrivers("android", "ios"));
const PROBE_KEY = "0123456789abcdef";
const [PIXEL, IPHONE] = ["38121FDJH000AB", "00008130-000A1B2C3D4E5F60"];
const SIMULATOR = "5A1B2C3D-0000-4000-8000-00000000000F";

async function plugIn(platform, udid, options) {
  const phone = await plugInPhone(running(), { platform, udid, ...options });
  onTestFinished(async () => {
    await phone.close();
    expect(running().refused).toEqual([]);
  });
  return phone;
}

/** An empty project on a machine whose adb server and usbmuxd are the stand-ins, and whose PATH holds only `bin`. */
function project(files = {}) {
  const { environment, emulator, scratch } = running();
  const cwd = scratchFolder({ ".env": `NATIVEPHP_APP_ID=${IMITATION.id}`, ...files });
  const bin = join(cwd, "bin");
  mkdirSync(bin);
  symlinkSync(findProgram(["uname"]), join(bin, "uname"));
  const env = {
    ...environment,
    ...emulator.settings,
    PATH: bin,
    HOME: scratch,
    PUSHTAP_LAB_DIR: join(cwd, "host"),
  };
  const path = join(cwd, "lab.yaml");
  return {
    cwd,
    bin,
    cli: (args, more) => runCli(args, { cwd, env: { ...env, ...more } }),
    phones: () => readLabFile(path).phones.map(({ name, platform, udid }) => `${name} ${platform} ${udid}`),
    edit(changes) {
      const document = parseDocument(readFileSync(path, "utf8"));
      for (const [key, value] of Object.entries(changes)) document.setIn(key.split("."), value);
      writeFileSync(path, `${document}`);
    },
  };
}

test("lab:init writes the phones, emulators and simulators that are there, and later adds new ones", async () => {
  const { cli, bin, phones } = project();
  await plugIn("android", PIXEL, { hasWebView: false });
  await plugIn("ios", IPHONE.replace("-", ""));
  const { wire: locked } = await plugIn("android", "R58M", { hasWebView: false });
  locked.listing = "unauthorized usb:1-2 transport_id:2";
  const first = await cli(["lab:init"]);
  expect(first.stderr).toMatch(/R58M.*allow USB debugging/);
  expect(phones()).toEqual([`pixel-8 android ${PIXEL}`, `iphone ios ${IPHONE}`]);

  await plugIn("android", "emulator-5554", { hasWebView: false });
  const devices = {
    "com.apple.CoreSimulator.SimRuntime.iOS-18-2": [
      { udid: SIMULATOR, name: "iPhone 16", state: "Booted" },
      { udid: "off", name: "iPad", state: "Shutdown" },
    ],
    "com.apple.CoreSimulator.SimRuntime.watchOS-11-2": [{ udid: "watch", name: "Watch", state: "Booted" }],
  };
  const xcrun = `#!/bin/sh\n[ "$*" = "simctl list devices --json" ] && echo '${JSON.stringify({ devices })}'`;
  writeFileSync(join(bin, "xcrun"), xcrun, { mode: 0o755 });
  await cli(["lab:init", "--add-phones"]);
  expect(phones().slice(0, -2)).toEqual([
    "emulator android emulator-5554",
    `iphone-16-simulator ios ${SIMULATOR}`,
  ]);
  expect((await cli(["lab:devices", "--no-health"])).stdout).toMatch(
    /android \(emulator\).*ios \(simulator\)/s,
  );
});

test("an Android phone without the app, a network or a chromedriver gets all three, and a failure is filmed", async () => {
  const { wire, capabilities } = await plugIn("android", PIXEL, { probeKey: PROBE_KEY });
  const { device } = wire.model;
  addScreenRecord(wire);
  device.isInstalled = false;
  wire.answer(/^cmd package install/, (usual) => {
    device.isInstalled = true;
    return usual();
  });
  device.troubles.add("off-network");
  wire.answer(/^reverse:forward/, (usual) => device.troubles.delete("off-network") && usual());
  const { cli, cwd, edit } = project({
    "app.apk": "a build",
    "drivers/.keep": "",
    "killed.test.ts": String.raw`import { expect, test } from "pushtap/harness";
      test("is seen by the probe", async ({ phone, push }) => {
        const token = await phone.enroll();
        await phone.kill();
        await push.send({ to: { token }, event: "App\\Events\\SyncNeeded", payload: { sync_id: 1 } });
        await expect(phone).toFire("App\\Events\\SyncNeeded", { sync_id: 1 }, { via: "probe" });
      });
      test("breaks", ({ phone }) => expect(phone.platform).toBe("ios"));`,
  });
  await cli(["lab:init"]);
  const { chromedriverExecutable: _, ...toStandIn } = capabilities;
  edit({
    "app.install": { android: "app.apk" },
    "phones.0.capabilities": { ...toStandIn, chromedriverExecutableDir: join(cwd, "drivers") },
    probe: {},
    retries: 0,
  });
  const settings = { ...(await startChromedriverMirror()), PUSHTAP_PROBE_KEY: PROBE_KEY };
  const run = await cli(["lab:run", "killed.test.ts", "--json"], settings);
  expect(run.json(), run.stderr).toMatchObject({ passed: 1, failed: 1, labFaults: 0 });
  const videos = join(cwd, "lab-report/recordings");
  expect(readdirSync(videos).map((name) => readFileSync(join(videos, name), "utf8"))).toEqual(["video 2"]);
  expect(readdirSync(join(cwd, "drivers"))).toContainEqual(expect.stringMatching(/^chromedriver/));
  expect([wire.reversed.size, wire.files.size]).toEqual([0, 0]);
});

test("a tunnel that was lost is restored, but counts as the lab's fault", async () => {
  const { wire, capabilities } = await plugIn("android", PIXEL, { hasWebView: false });
  const reverse = new AdbReverse(running().environment);
  const require = (udid) => reverse.require({ udid, capabilities }, 4000);
  await require(PIXEL);
  await require(PIXEL);
  wire.reversed.clear();
  await expect(require(PIXEL)).rejects.toThrow("tunnel was lost");
  expect([...wire.reversed]).toEqual(["tcp:4000"]);
  await expect(require("unplugged")).rejects.toThrow(/not found.*Check the cable/s);
});

test("an iPhone without the app gets the build, and a build that is missing is named", async () => {
  const { wire, capabilities } = await plugIn("ios", IPHONE);
  wire.model.device.isInstalled = false;
  const { cli, cwd, edit } = project();
  await cli(["lab:init"]);
  edit({
    "app.install": { ios: "app.ipa" },
    "phones.0.capabilities": capabilities,
    appium: { url: running().appiumUrl },
  });
  const check = async () => (await cli(["lab:devices", "--json"])).json().devices;
  expect(await check()).toMatchObject([{ problem: expect.stringContaining("app.ipa was not installed") }]);
  writeFileSync(join(cwd, "app.ipa"), buildIpa({ ...wire.info, CFBundleVersion: "2" }));
  expect(await check()).toMatchObject([{ health: "healthy", problem: null }]);
  expect(wire.info.CFBundleVersion).toBe("2");
});
