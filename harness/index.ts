import "./run/matchers.js";

export { describe, expect } from "vitest";
export type { FiredEvent, WaitOptions } from "./events/eventWatch.js";
export type { Push, Tags } from "./phones/equipment.js";
export type { Phone } from "./phones/phone.js";
export type { Placement, Rig, RigAbilities, RigFactory, TagRole } from "./rigs/rig.js";
export { type LabFixtures, test } from "./run/fixtures.js";
