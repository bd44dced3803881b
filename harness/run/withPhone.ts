import type { PhoneSettings } from "../config/labFile.js";
import { AppFailure } from "../core/labFault.js";
import type { Lab } from "../lab/lab.js";
import { openConnection, type PhoneConnection } from "../phones/connection.js";
import type { LabServices } from "../phones/labServices.js";
import type { PhonePlan } from "../phones/phonePlan.js";
import { PhoneTest } from "../phones/phoneTest.js";
import { labServices } from "./labServices.js";

/** Opens a leased phone's rig for the length of `work`. */
export async function withRig<Result>(
  lab: Lab,
  phone: PhoneSettings,
  work: (plan: PhonePlan, services: LabServices) => Promise<Result>,
): Promise<Result> {
  const rig = phone.rig === undefined ? undefined : await lab.openRig(phone.rig);
  const services = labServices(lab, phone.name, rig);
  try {
    return await work(await lab.planFor(phone, rig), services);
  } finally {
    await services.removeTag().finally(() => rig?.close?.());
  }
}

/** Opens a session for the length of `work`, once the phone has passed its health check. */
export async function withHealthyPhone<Result>(
  plan: PhonePlan,
  services: LabServices,
  work: (connection: PhoneConnection) => Promise<Result>,
): Promise<Result> {
  const connection = await openConnection(plan, services);
  try {
    await new PhoneTest(connection).checkHealth().catch((error: unknown) => {
      // If the app crashes on launch, the tests report that as the app's failure.
      if (!(error instanceof AppFailure)) throw error;
    });
    return await work(connection);
  } finally {
    await connection.session?.close();
  }
}

/** Throws a `LabFault` unless the phone is fit for a run. */
export function checkHealth(plan: PhonePlan, services: LabServices): Promise<void> {
  return withHealthyPhone(plan, services, async () => {});
}
