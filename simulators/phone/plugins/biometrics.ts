import { coreEvent, type PluginModel, taking, tracked } from "./plugin.js";

export const MATCH = "Match";
export const NO_MATCH = "No match";

export const biometrics: PluginModel = (system) => ({
  functions: {
    "Biometric.Prompt": taking(tracked, ({ id, event = coreEvent("Biometric\\Completed") }) => {
      system.device.prompts.ask({
        kind: "biometric",
        title: system.device.isAndroid ? "Touch the fingerprint sensor" : "Face ID",
        message: "",
        buttons: [MATCH, NO_MATCH, "Cancel"],
        onButton: (label) => system.emit(event, { success: label === MATCH, id }),
      });
      return { status: "success" };
    }),
  },
});
