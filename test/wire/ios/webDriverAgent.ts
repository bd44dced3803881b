import { IOS_COMMANDS } from "../../../simulators/phone/iosCommands.js";
import { DEFAULT_POSITION } from "../../../simulators/phone/plugins/system.js";
import { onDeviceServer, webDriverError } from "../onDeviceServer.js";

/** WebDriverAgent. The model checks the arguments of the commands that it shares with the simulated driver. */
export function webDriverAgent(phone) {
  const { model } = phone;
  const run = (name) => (args) => IOS_COMMANDS[name](model, args);

  function alert() {
    const shown = phone
      .screen({ respectSystemAlerts: true })
      .find(({ kind }) => kind === "XCUIElementTypeAlert");
    if (shown) return shown;
    throw webDriverError(
      "no such alert",
      404,
      "An attempt was made to operate on a modal dialog when one was not open",
    );
  }
  const buttons = () => alert().children.filter(({ kind }) => kind === "XCUIElementTypeButton");

  return onDeviceServer(phone, () => ({
    onSession: ({ firstMatch: [{ bundleId }] }) => bundleId && run("activateApp")({ bundleId }),
    routes: {
      "GET /status": () => ({ ready: true, state: "success", ios: {}, build: {} }),
      "GET /window/rect": () => ({ x: 0, y: 0, width: 402, height: 874 }),
      "GET /wda/locked": run("isLocked"),
      "GET /wda/device/info": run("deviceInfo"),
      "POST /wda/apps/state": run("queryAppState"),
      "POST /wda/apps/activate": run("activateApp"),
      "POST /wda/apps/terminate": run("terminateApp"),
      "POST /wda/homescreen": () => model.device.goHome(),
      "POST /wda/pressButton": run("pressButton"),
      "POST /wda/dragfromtoforduration": run("dragFromToForDuration"),
      "POST /url": run("deepLink"),
      "POST /wda/simulatedLocation": (position) => model.system.setPosition(position),
      "DELETE /wda/simulatedLocation": () => model.system.setPosition(DEFAULT_POSITION),
      "GET /alert/text": () => alert().attributes.label,
      "GET /wda/alert/buttons": () => buttons().map(({ attributes }) => attributes.label),
      async "POST /alert/accept"({ name }) {
        const button = buttons().find(({ attributes }) => attributes.label === name);
        if (!button)
          throw webDriverError("invalid element state", 400, `Failed to find button with label '${name}'`);
        await button.tap();
      },
    },
  }));
}
