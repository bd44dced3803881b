import { z } from "zod";
import { coreEvent, orElse, type PluginModel, taking, tracked } from "./plugin.js";

const requestSchema = tracked.extend({ fineAccuracy: orElse(z.boolean(), false) });

type Request = z.infer<typeof requestSchema>;

export const geolocation: PluginModel = (system) => {
  const { permissions } = system.device;

  const report = ({ id, event }: Request, usualEvent: string, payload: object): void =>
    system.emit(event ?? coreEvent(`Geolocation\\${usualEvent}`), { ...payload, id });

  const fixFor = ({ fineAccuracy }: Request): object => ({
    success: true,
    ...system.position,
    accuracy: fineAccuracy ? 5 : 100,
    timestamp: Date.now(),
    provider: fineAccuracy ? "gps" : "network",
  });

  const statusOf = (status: string): object => ({
    location: status,
    coarseLocation: status,
    fineLocation: status,
  });

  function ifPermitted(request: Request, usualEvent: string, then: () => void): void {
    permissions.request("location", (isGranted) => {
      if (isGranted) then();
      else report(request, usualEvent, { success: false, error: "Location permission denied" });
    });
  }

  const watch = taking(requestSchema, (request) =>
    ifPermitted(request, "LocationUpdated", () => {
      const update = (): void =>
        report(request, "LocationUpdated", { ...fixFor(request), speed: 0, heading: 0 });
      system.watches.set(request.id ?? "", update);
      update();
    }),
  );
  const clearWatch = taking(tracked, ({ id = "" }) => void system.watches.delete(id));

  return {
    functions: {
      "Geolocation.GetCurrentPosition": taking(requestSchema, (request) =>
        ifPermitted(request, "LocationReceived", () => report(request, "LocationReceived", fixFor(request))),
      ),
      "Geolocation.CheckPermissions": taking(requestSchema, (request) =>
        report(request, "PermissionStatusReceived", statusOf(permissions.status("location"))),
      ),
      "Geolocation.RequestPermissions": taking(requestSchema, (request) => {
        const refusal = permissions.status("location") === "denied" ? "permanently_denied" : "denied";
        permissions.request("location", (isGranted) =>
          report(request, "PermissionRequestResult", statusOf(isGranted ? "granted" : refusal)),
        );
      }),
      "Geolocation.WatchPosition": watch,
      "Geolocation.StartBackgroundWatch": watch,
      "Geolocation.ClearWatch": clearWatch,
    },
    onEnd: () => system.watches.clear(),
  };
};
