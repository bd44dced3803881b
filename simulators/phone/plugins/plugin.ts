import { z } from "zod";
import type { NativeFunction } from "../bridge.js";
import type { System } from "./system.js";

/** The native side of one bridge namespace. */
export interface Plugin {
  functions: Record<string, NativeFunction>;
  /** The app's process has ended. */
  onEnd?(): void;
  /** The app has been removed, or the phone switched off. */
  onUninstall?(): void;
}

export type PluginModel = (system: System) => Plugin;

export const SUCCESS = { success: true };

export const coreEvent = (name: string): string => `Native\\Mobile\\Events\\${name}`;

/** Native code reads a parameter with `as?`, so a value of another type counts as missing. */
export const orElse = <Value>(schema: z.ZodType<Value>, fallback: Value) => schema.catch(fallback);

export const optionalText = z.string().optional().catch(undefined);
export const requiredText = z.string({ error: "is required" });

/** The payload of a call's event repeats `id`, and `event` replaces the class that reports success. */
export const tracked = z.object({ id: optionalText, event: optionalText });

/** A bridge function whose parameters have been checked. */
export function taking<Params>(schema: z.ZodType<Params>, run: (params: Params) => unknown): NativeFunction {
  return (params) => run(schema.parse(params)) ?? {};
}
