import { PushtapError } from "../../../src/errors.js";
import type { DemoStage } from "./stage.js";

/** One part of the demo. It yields the lines to show, and throws if the product did not do what they say. */
export interface Scene {
  title: string;
  play(stage: DemoStage): AsyncIterable<string>;
}

export function demoFailure(what: string): PushtapError {
  return new PushtapError("DEMO_FAILED", `${what}. Run "pushtap doctor" to check this machine.`);
}
