/** Who gets a send that names users, and whether they still should at the moment of sending. */
import type { Platform } from "../../src/fcm/request/device.js";
import { type Problem, problemOf } from "../../src/fcm/request/outcome.js";
import type { Recipient } from "../../src/fcm/request/recipients.js";
import type { Addressee } from "../devices/device.js";
import type { DeviceRegistry } from "../devices/registry.js";
import type { SendSpec } from "./record.js";

type Skipped = { outcome: "skipped" } & Problem;

export const DEVICE_CHANGED: Skipped = { outcome: "skipped", ...problemOf("DEVICE_CHANGED") };
export const NO_DEVICES: Skipped = { outcome: "skipped", ...problemOf("NO_DEVICES") };

/** Whether this is an entry of `each` that still stands for all of a user's devices. */
export function isUserEntry({ token, user }: Recipient): boolean {
  return token === "" && user !== undefined;
}

/** Replaces each user's entry by one for each of the user's devices. The entry of a user without devices stays. */
export async function expandUsers(
  registry: DeviceRegistry,
  recipients: readonly Recipient[],
  platform: Platform | undefined,
): Promise<readonly Recipient[]> {
  const users = new Set(recipients.filter(isUserEntry).map(({ user }) => user ?? ""));
  if (users.size === 0) return recipients;
  const devices = await registry.ofUsers([...users], platform);
  return recipients.flatMap((entry) => {
    const owned = isUserEntry(entry) ? devices.filter(({ user }) => user === entry.user) : [];
    return owned.length > 0 ? owned.map(({ token, kind }) => ({ ...entry, token, kind })) : entry;
  });
}

/** Notes whose each of these devices is, so that its failure names a user. */
export async function nameOwners(registry: DeviceRegistry, recipients: readonly Recipient[]): Promise<void> {
  const devices = await registry.find(recipients.map(({ token }) => token));
  for (const [index, recipient] of recipients.entries()) recipient.owner = devices[index]?.user;
}

/**
 * Makes the check that runs just before recipients are sent, unless they need none. It leaves out devices that
 * were removed or are no longer their user's, and sets the others' locale to the one that they have now.
 */
export function recheckWith(
  registry: DeviceRegistry,
  { to, kind, content }: SendSpec,
  onSkipped?: (recipient: Recipient) => void,
): (recipients: readonly Recipient[]) => Promise<readonly Recipient[]> {
  const [toAll, toUsers] = [to.kind === "all", to.kind === "users"];
  // The first release stored no user with a recipient.
  const isRight = ({ user = to.user }: Recipient, device: Addressee | undefined): boolean => {
    if (toAll) return device !== undefined;
    return user === undefined ? !toUsers || device?.user !== undefined : device?.user === user;
  };
  const wantsLocales = content.translations !== undefined && (kind === "token" || kind === "fid");
  return async (recipients) => {
    const isNeeded = toAll || toUsers || wantsLocales || recipients.some(({ user }) => user !== undefined);
    if (!isNeeded) return recipients;
    const devices = await registry.find(recipients.map(({ token }) => token));
    return recipients.filter((recipient, index) => {
      if (wantsLocales) recipient.locale ??= devices[index]?.locale;
      if (isRight(recipient, devices[index])) return true;
      onSkipped?.(recipient);
      return false;
    });
  };
}
