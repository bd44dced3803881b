import { kindOf, type Lack, USUAL_LACKS } from "../config/phoneKind.js";
import type { Skip } from "../core/platform.js";
import type { PhoneConnection } from "./connection.js";
import type { PhonePlan } from "./phonePlan.js";

const PLAY_SERVICES = "com.google.android.gms";
const NAMES: Record<Lack, string> = {
  nfc: "NFC",
  "nfc-switch": "a way to switch NFC",
  push: "pushes",
  "silent-push": "silent pushes",
  doze: "Doze",
};

/** Whether this built-in suite is to run on the phone, so that the health check must try what it needs. */
export function runsSuite({ builtInSuites, phone }: PhonePlan, suite: "push" | "nfc"): boolean {
  return builtInSuites.includes(suite) && !phone.lacks?.includes(suite);
}

/** Skips the test if the phone lacks this, by the lab file or by its kind. */
export function skipIfLacking({ plan: { phone }, skip }: { plan: PhonePlan; skip: Skip }, lack: Lack): void {
  if (phone.lacks?.includes(lack)) skip(`the lab file says that ${phone.name} lacks ${NAMES[lack]}`);
  const reason = !phone.lacks && USUAL_LACKS[kindOf(phone)][lack];
  if (reason) skip(reason);
}

/** Without this, the token that never comes would be held against the app. */
export async function skipWithoutPush(test: PhoneConnection & { skip: Skip }): Promise<void> {
  skipIfLacking(test, "push");
  if (kindOf(test.plan.phone) !== "emulator") return;
  if (!(await test.session?.mobile("isAppInstalled", { appId: PLAY_SERVICES })))
    test.skip("FCM needs Google Play services: give the emulator a system image with Google APIs");
}
