import type { View } from "../../../src/screens/view.js";

/** One drawing of a native screen. */
export interface Frame {
  /** Counts up. */
  number: number;
  route?: string;
  view: View;
}
