import { codeOf, InputError, messageOf } from "../../src/errors.js";
import { type PhoneSettings, phoneNamed } from "../config/labFile.js";
import type { PlatformName } from "../core/platform.js";
import type { LeaseHolder } from "../host/leases.js";
import type { QuarantineRecord } from "../host/quarantine.js";
import { type Lab, resourcesOf } from "../lab/lab.js";
import { installBuild } from "../phones/installBuild.js";
import type { LabServices } from "../phones/labServices.js";
import type { PhonePlan } from "../phones/phonePlan.js";
import { checkHealth, withRig } from "./withPhone.js";

export interface DeviceStatus {
  name: string;
  platform: PlatformName;
  udid: string;
  rig: string | null;
  /** A leased phone is never disturbed, so it stays `unchecked`. */
  health: "healthy" | "unhealthy" | "unchecked";
  problem: string | null;
  lease: LeaseHolder | null;
  quarantine: QuarantineRecord | null;
  /** Bad runs in a row. */
  strikes: number;
  simulated: boolean;
  virtual: boolean;
}

type Health = Pick<DeviceStatus, "health" | "problem">;

const UNCHECKED: Health = { health: "unchecked", problem: null };

/** A run would install the lab file's build, so a phone that lacks the app gets it now. */
async function checkWithApp(plan: PhonePlan, services: LabServices): Promise<void> {
  await checkHealth(plan, services).catch(async (error: unknown) => {
    if (!plan.build || codeOf(error) !== "APP_NOT_INSTALLED") throw error;
    await installBuild(plan);
    await checkHealth(plan, services);
  });
}

async function healthOf(lab: Lab, phone: PhoneSettings): Promise<Health> {
  // The check moves no tag, so it leaves the rig to others.
  const alone = { ...phone, rig: undefined };
  const lease = await lab.leases.tryTake(resourcesOf(alone));
  if (!lease) return UNCHECKED;
  try {
    await withRig(lab, alone, checkWithApp);
    return { health: "healthy", problem: null };
  } catch (error) {
    if (error instanceof InputError) throw error;
    return { health: "unhealthy", problem: lab.hideSecrets(messageOf(error)) };
  } finally {
    await lease.release();
  }
}

/** Each phone's lease and quarantine. `checkHealth` also opens a session on every phone that is free. */
export function listDevices(lab: Lab, options: { checkHealth: boolean }): Promise<DeviceStatus[]> {
  return Promise.all(
    lab.file.phones.map(async (phone) => {
      const { name, platform, udid, rig = null } = phone;
      const holders = await Promise.all(resourcesOf(phone).map((resource) => lab.leases.holder(resource)));
      const record = lab.quarantine.read(udid);
      return {
        ...{ name, platform, udid, rig },
        ...(options.checkHealth ? await healthOf(lab, phone) : UNCHECKED),
        lease: holders.find(Boolean) ?? null,
        quarantine: record?.quarantinedAt ? record : null,
        strikes: record?.strikes ?? 0,
        simulated: lab.simulated,
        virtual: lab.virtual,
      };
    }),
  );
}

export function releaseFromQuarantine(lab: Lab, name: string): void {
  lab.quarantine.clear(phoneNamed(lab.file, name).udid);
}
