import "./run/matchers.js";

export { describe, expect } from "vitest";
export type { EventName, EventPayload } from "../src/events/types.js";
export type { NdefRecord, NdefRecordInput } from "../src/ndef/index.js";
export type { AppSettings } from "./config/labFile.js";
export type { PhpException } from "./core/phoneControls.js";
export type { AppState, PermissionState, PlatformName, PromptAnswer } from "./core/platform.js";
export type { Placement, Rig, RigAbilities, RigFactory, TagRole } from "./core/rig.js";
export type { Observer } from "./events/eventLog.js";
export type { Push, PushRequest, Tags } from "./phones/equipment.js";
export type { FiredEvent, WaitOptions } from "./phones/eventWatch.js";
export type { FindOptions } from "./phones/hand.js";
export type { StationReading } from "./phones/labServices.js";
export type { Field, PayloadPart, Phone } from "./phones/phone.js";
export type { NfcSessionOptions, PhoneNfc } from "./phones/phoneNfc.js";
export type { PhoneBiometrics, PhoneCamera, PhoneLocation, PhoneScanner } from "./phones/phoneSenses.js";
export type { StubFunction } from "./phones/stubs.js";
export { type LabFixtures, test } from "./run/fixtures.js";
