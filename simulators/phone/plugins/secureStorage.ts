import { z } from "zod";
import { type PluginModel, requiredText, SUCCESS, taking } from "./plugin.js";

const keyed = z.object({ key: requiredText });

export const secureStorage: PluginModel = ({ device, keychain }) => ({
  functions: {
    "SecureStorage.Set": taking(keyed.extend({ value: z.string().nullish() }), ({ key, value }) => {
      if (typeof value === "string") keychain.set(key, value);
      else keychain.delete(key);
      return SUCCESS;
    }),
    "SecureStorage.Get": taking(keyed, ({ key }) => ({ value: keychain.get(key) ?? "" })),
    "SecureStorage.Delete": taking(keyed, ({ key }) => {
      keychain.delete(key);
      return SUCCESS;
    }),
  },
  // The keychain of iOS outlives the app.
  onUninstall() {
    if (device.isAndroid) keychain.clear();
  },
});
