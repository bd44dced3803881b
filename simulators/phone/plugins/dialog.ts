import { z } from "zod";
import {
  coreEvent,
  optionalText,
  orElse,
  type PluginModel,
  requiredText,
  SUCCESS,
  taking,
  tracked,
} from "./plugin.js";

const ANDROID_MAX_BUTTONS = 3;
const TOAST_MS = { short: 2000, long: 4000 };

/** Version 4 may give a button a style. */
const button = z.union([
  z.string(),
  z.number().transform(String),
  z.object({ label: z.string() }).transform(({ label }) => label),
]);

const alertSchema = tracked.extend({
  title: orElse(z.string(), ""),
  message: orElse(z.string(), ""),
  buttons: orElse(z.array(button).min(1), ["OK"]),
});

export const dialog: PluginModel = (system) => {
  const { device } = system;
  return {
    functions: {
      "Dialog.Alert": taking(alertSchema, ({ id, event = coreEvent("Alert\\ButtonPressed"), ...alert }) =>
        device.prompts.ask({
          ...alert,
          kind: "dialog",
          buttons: device.isAndroid ? alert.buttons.slice(0, ANDROID_MAX_BUTTONS) : alert.buttons,
          onButton: (label, index) => system.emit(event, { index, label, id }),
        }),
      ),
      "Dialog.Toast": taking(z.object({ message: requiredText, duration: optionalText }), (toast) => {
        device.prompts.showToast(toast.message, TOAST_MS[toast.duration === "short" ? "short" : "long"]);
        return SUCCESS;
      }),
    },
  };
};
