import { EventLog } from "../events/eventLog.js";
import type { LabServices } from "./labServices.js";
import type { PhonePlan } from "./phonePlan.js";
import { Session } from "./session.js";

/** What a phone's tests share: the Appium session, and the log that keeps their events apart. */
export interface PhoneConnection {
  plan: PhonePlan;
  services: LabServices;
  /** A virtual phone has one only once a test has asked for WebdriverIO. */
  session?: Session;
  log: EventLog;
  /** Where the app's own pages are, once one has been seen. */
  appOrigin?: string;
}

export async function openConnection(plan: PhonePlan, services: LabServices): Promise<PhoneConnection> {
  const session = plan.virtual ? undefined : await Session.open(plan.appiumUrl, plan.capabilities);
  return { plan, services, session, log: new EventLog(plan.rewrites?.events) };
}
