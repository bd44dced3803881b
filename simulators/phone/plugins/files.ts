import { copyFileSync, existsSync, mkdirSync, realpathSync, rmSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, resolve, sep } from "node:path";
import { z } from "zod";
import { messageOf } from "../../../src/errors.js";
import { optionalText, type PluginModel, SUCCESS, taking } from "./plugin.js";

const pathsSchema = z.object({ from: optionalText, to: optionalText });

/** The path with its links followed, as far as it exists. */
function realPathOf(path: string): string {
  if (existsSync(path) || dirname(path) === path) return realpathSync.native(path);
  return join(realPathOf(dirname(path)), basename(path));
}

export const files: PluginModel = ({ device }) => {
  /** As on a phone, the app reaches only its own folders. */
  function inSandbox(path: string): string {
    const real = realPathOf(resolve(path));
    if (isAbsolute(path) && [...device.parts.sandbox].some((folder) => real.startsWith(folder + sep)))
      return real;
    throw new Error(`${path} is outside the app's folders`);
  }

  function transfer({ from, to }: z.infer<typeof pathsSchema>, keepsSource: boolean): object {
    try {
      if (!from || !to) throw new Error(`'${from ? "to" : "from"}' parameter is required`);
      if (!existsSync(from)) throw new Error("Source file does not exist");
      if (!statSync(from).isFile()) throw new Error("Source is not a file");
      const [source, target] = [inSandbox(from), inSandbox(to)];
      if (source === target) return SUCCESS;
      mkdirSync(dirname(target), { recursive: true });
      copyFileSync(source, target);
      if (!keepsSource) rmSync(source);
      return SUCCESS;
    } catch (error) {
      return { success: false, error: messageOf(error) };
    }
  }

  return {
    functions: {
      "File.Move": taking(pathsSchema, (paths) => transfer(paths, false)),
      "File.Copy": taking(pathsSchema, (paths) => transfer(paths, true)),
    },
  };
};
