import type { PluginModel } from "./plugin.js";

export const network: PluginModel = ({ device }) => ({
  functions: {
    "Network.Status"() {
      const connected = !device.parts.network.isOffline;
      return { connected, type: connected ? "wifi" : "unknown", isExpensive: false, isConstrained: false };
    },
  },
});
