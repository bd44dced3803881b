import { join } from "node:path";
import { findProgram } from "../../../src/process/findProgram.js";
import { type Check, type Fixes, fixOn } from "./check.js";
import { versionOf } from "./programVersion.js";

const INSTALL: Fixes = {
  linux: 'Run "sudo apt-get install android-sdk", and set ANDROID_HOME=/usr/lib/android-sdk.',
  darwin:
    'Run "brew install --cask android-studio", let it install the SDK, and set ANDROID_HOME=$HOME/Library/Android/sdk.',
  win32:
    'Run "winget install Google.AndroidStudio", let it install the SDK, then run: setx ANDROID_HOME "%LOCALAPPDATA%\\Android\\Sdk"',
};

/** `adb version` starts no adb server and touches no phone. */
export const checkAdb: Check = async (machine) => {
  const { environment } = machine;
  const fix = fixOn(machine, INSTALL);
  const setting = ["ANDROID_HOME", "ANDROID_SDK_ROOT"].find((name) => environment[name]);
  if (setting === undefined) {
    const onPath = findProgram(["adb"], environment.PATH, machine.platform);
    const message = onPath
      ? `There is ${onPath}, but Appium finds adb through ANDROID_HOME, which is not set.`
      : "adb is not installed. Only real Android phones need it.";
    return [{ name: "adb", status: "warning", message, fix }];
  }
  const tools = join(environment[setting] ?? "", "platform-tools");
  const program = findProgram(["adb"], tools, machine.platform);
  const version = program && (await versionOf(program, "version"));
  if (version) return [{ name: "adb", status: "ok", message: `adb ${version} in ${tools}.` }];
  return [
    { name: "adb", status: "failed", message: `${setting} is set, but ${tools} has no adb that runs.`, fix },
  ];
};
