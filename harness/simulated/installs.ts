import { endApp, uninstallApp } from "../../simulators/phone/simulatedPhone.js";
import type { VirtualAccess } from "../core/virtualAccess.js";
import { takePluginsOf, updateTo, type VirtualBuild, type VirtualPhone } from "./virtualPhone.js";

export type Installs = Pick<VirtualAccess, "reset" | "update">;

/** Leaves a fresh install of the build's current code. Unlike a real iPhone, this one forgets its keychain too. */
export async function reinstall(phone: VirtualPhone, build: VirtualBuild): Promise<void> {
  const { app, device, system } = phone;
  await device.app.settle();
  system.keychain.clear();
  takePluginsOf(build, phone);
  app.source = build.setup.source;
  await uninstallApp(phone);
}

/** `buildIn` resolves with the build of the app in a folder, or with the lab's own. */
export function installsOn(
  phone: VirtualPhone,
  buildIn: (folder: string | null) => Promise<VirtualBuild>,
): Installs {
  const { device } = phone;
  return {
    reset: (folder) => device.inTurn(async () => reinstall(phone, await buildIn(folder))),
    update: (folder) =>
      device.inTurn(async () => {
        const build = await buildIn(folder);
        await device.app.settle();
        await endApp(phone, "killed");
        await updateTo(build, phone);
      }),
  };
}
