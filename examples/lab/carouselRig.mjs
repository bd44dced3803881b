import { open } from "node:fs/promises";
import { setTimeout as delay } from "node:timers/promises";

// A disc that holds four tags, turned by a stepper whose controller takes lines such as "turn 90".
const TAG_ANGLES = { main: 0, second: 90, small: 180, locked: 270 };
const TARGET_ANGLES = { phone: 0, station: 30 };
/** Here no tag is over the phone or the reader. */
const PARKED = 60;

/** @type {import("pushtap/harness").RigFactory} */
export default async function carouselRig({ device, settleMs = 800 }) {
  const controller = await open(device, "a");
  async function turnTo(angle, signal) {
    await controller.write(`turn ${angle}\n`);
    await delay(settleMs, undefined, { signal });
  }
  return {
    id: "carousel",
    abilities: { targets: ["phone", "station"], tags: ["main", "second", "small", "locked"] },
    present: ({ tag, target }, signal) => turnTo(TAG_ANGLES[tag] + TARGET_ANGLES[target], signal),
    remove: ({ tag }, signal) => turnTo(TAG_ANGLES[tag] + PARKED, signal),
    close: () => controller.close(),
  };
}
