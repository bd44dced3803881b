import type { NativePhp } from "../../src/events/nativePhp.js";
import type { AppSettings, LabFile, PhoneSettings } from "../config/labFile.js";
import type { NfcFunctions } from "../config/nfcFunctions.js";
import type { RigAbilities } from "../core/rig.js";
import type { Capabilities } from "./capabilities.js";

/** All that a process needs to drive one phone. It travels as JSON. */
export interface PhonePlan {
  phone: PhoneSettings;
  app: AppSettings;
  /** It may hold `user:key@`, so it is never printed. It is empty for a virtual phone. */
  appiumUrl: string;
  capabilities: Capabilities;
  /** What the lab installs before a run. */
  build?: string;
  isOnGrid: boolean;
  /** The health check uses what these suites need. */
  builtInSuites: LabFile["suites"]["builtIn"];
  /** It may hold a key, so it is never printed. */
  pushSettings: Record<string, string>;
  nfcFunctions: NfcFunctions;
  /** What the phone's rig can do, if it has one. */
  rig?: RigAbilities;
  hasReader: boolean;
  /** The lab sees the events that PHP dispatches: through the probe, or because the phone is virtual. */
  hasProbe: boolean;
  /** The app may show a native screen in place of a page, so the probe is paired by a deep link. */
  hasNativeScreens: boolean;
  /** These two are read from the app's source, if the lab file says where that is. */
  bridgeFunctions?: string[];
  rewrites?: NativePhp["rewrites"];
  simulated: boolean;
  virtual: boolean;
  /** Whether the lab can stub the phone's bridge functions. */
  hasControls: boolean;
  timeouts: LabFile["timeouts"];
}
