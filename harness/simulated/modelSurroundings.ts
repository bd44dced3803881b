import { ALLOW, DENY, PERMISSIONS, type Permission } from "../../simulators/phone/permissions.js";
import { MATCH, NO_MATCH } from "../../simulators/phone/plugins/biometrics.js";
import { DEFAULT_POSITION } from "../../simulators/phone/plugins/system.js";
import type { Answer } from "../../simulators/phone/prompts.js";
import { type SimulatedPhone, setOffline } from "../../simulators/phone/simulatedPhone.js";
import { messageOf } from "../../src/errors.js";
import { AppFailure } from "../core/labFault.js";
import type { ModelSurroundings } from "../core/surroundings.js";

export function surroundingsOf(phone: SimulatedPhone): ModelSurroundings {
  const { device, push, system } = phone;
  const { prompts, permissions } = device;

  function answer(kinds: string[], given: Answer): boolean {
    if (device.process !== "foreground" || !kinds.includes(prompts.top?.kind ?? "")) return false;
    try {
      prompts.answer(given);
      return true;
    } catch (error) {
      throw new AppFailure("WRONG_ANSWER", messageOf(error));
    }
  }

  const decide = (permission: Permission, button: string): boolean =>
    permissions.asked === permission && answer(["permission"], { button });

  return {
    setOffline: (isOffline) => device.inTurn(() => setOffline(phone, isOffline)),
    setPosition: (position) =>
      device.inTurn(() => {
        system.setPosition(position);
        decide("location", ALLOW);
        permissions.set("location", "granted");
      }),
    async resetPosition() {
      system.position = DEFAULT_POSITION;
    },
    presentBiometric: (isMatch) =>
      device.inTurn(() => answer(["biometric"], { button: isMatch ? MATCH : NO_MATCH })),
    answerViewfinder: (kinds, given) =>
      device.inTurn(() => {
        decide("camera", ALLOW);
        return answer(kinds, given);
      }),
    denyCamera: () =>
      device.inTurn(() => {
        if (decide("camera", DENY)) return true;
        if (!["camera", "scanner"].includes(prompts.top?.kind ?? "")) return false;
        throw new AppFailure(
          "WRONG_ANSWER",
          "The camera cannot be denied, as this test has allowed it already.",
        );
      }),
    refreshToken: () => device.inTurn(() => push.refreshToken()),
  };
}

/** Closes what a test has left open, and forgets what it has allowed, so that the next test is asked again. */
export function leaveNoPrompts({ device, plugins }: SimulatedPhone): void {
  device.dropPrompts();
  for (const plugin of plugins) plugin.onEnd?.();
  for (const permission of PERMISSIONS)
    if (permission !== "notifications") device.permissions.set(permission, "not_determined");
}
