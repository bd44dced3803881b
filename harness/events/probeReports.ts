import { z } from "zod";
import { elementSchema } from "../../src/screens/element.js";

const screenSchema = z.object({
  /** Changes when the app is launched or opens a link. */
  id: z.string(),
  route: z.string(),
  tree: elementSchema.optional(),
  /** An older probe reports this in place of the tree. */
  text: z.array(z.string()).optional(),
});

const resultSchema = z.object({
  id: z.string(),
  /** What `nativephp_can` and `nativephp_call` returned. */
  can: z.boolean(),
  answer: z.string().nullish(),
});

/** A report has at most one of the optional subjects. One without any confirms the pairing. */
export const reportSchema = z.object({
  version: z.literal(1),
  id: z.string(),
  pairing: z.string(),
  event: z.string().optional(),
  payload: z.unknown().optional(),
  /** `null` once the app has left its native screens. */
  screen: screenSchema.nullish(),
  wantsCommands: z.boolean().optional(),
  result: resultSchema.optional(),
  /** Comes with the confirmation. It may hold `commands` and `screens`; the first probe names none. */
  abilities: z.array(z.string()).default([]),
});

export type ProbeReport = z.output<typeof reportSchema>;
export type NativeScreen = z.output<typeof screenSchema>;
export type CommandResult = z.output<typeof resultSchema>;

/** Asks whether the build has a bridge function and, if there are `params` (as JSON), calls it. */
export interface ProbeCommand {
  method: string;
  params?: string;
}
