import { type PluginModel, SUCCESS } from "./plugin.js";

/** What version 4 calls by itself, mostly while it boots. */
export const housekeeping: PluginModel = ({ device }) => ({
  functions: {
    "NativeUI.Theme.Set": () => ({}),
    "NativeUI.Transition.Set": () => SUCCESS,
    "UI.SetTransition": () => SUCCESS,
    "UI.SetBackground": () => SUCCESS,
    "Perf.SetFpsOverlayEnabled": () => ({}),
    "System.GetAppearance": () => ({ appearance: "light" }),
    "System.MinimizeApp"() {
      device.later(() => device.goHome());
      return SUCCESS;
    },
  },
});
