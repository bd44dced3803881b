import { z } from "zod";
import { InputError } from "../../../src/errors.js";
import { coreEvent, optionalText, orElse, type PluginModel, taking } from "./plugin.js";

const scanSchema = z.object({
  id: optionalText,
  prompt: orElse(z.string(), "Scan QR Code"),
  continuous: orElse(z.boolean(), false),
  formats: orElse(z.array(z.string()).min(1), ["qr"]),
});

export const scanner: PluginModel = (system) => {
  const { prompts, permissions } = system.device;

  function scan({ id, prompt, continuous, formats }: z.infer<typeof scanSchema>): void {
    const cancel = (reason?: string): void =>
      system.emit(coreEvent("Scanner\\ScannerCancelled"), { cancelled: true, reason, id });
    const takesAll = formats.includes("all");
    permissions.request("camera", (isGranted) => {
      if (!isGranted) return cancel("permission_denied");
      prompts.ask({
        kind: "scanner",
        title: prompt,
        message: "",
        buttons: ["Cancel"],
        takes: "code",
        staysOpen: continuous,
        onButton: () => cancel(),
        onCode(data, format = takesAll ? "qr" : String(formats[0])) {
          if (!takesAll && !formats.includes(format))
            throw new InputError("NOT_POSSIBLE", `The app scans for ${formats.join(" or ")}, not ${format}.`);
          system.emit(coreEvent("Scanner\\CodeScanned"), { data, format, id });
        },
      });
    });
  }

  return { functions: { "Scanner.Scan": taking(scanSchema, scan) } };
};
