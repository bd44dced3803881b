import { z } from "zod";
import { optionalText, type PluginModel, requiredText, SUCCESS, taking } from "./plugin.js";

const openUrl = taking(z.object({ url: requiredText }), () => SUCCESS);

/** The functions that hand over to a browser, the share sheet or Settings. The app stays in front here. */
export const otherApps: PluginModel = () => ({
  functions: {
    "Browser.Open": openUrl,
    "Browser.OpenInApp": openUrl,
    "Browser.OpenAuth": openUrl,
    "Share.Url": taking(z.object({ url: optionalText }), ({ url }) =>
      url ? {} : { error: "URL parameter is required" },
    ),
    "Share.File": () => ({}),
    "System.OpenAppSettings": () => SUCCESS,
  },
});
