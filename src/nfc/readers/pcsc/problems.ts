import { readFileSync } from "node:fs";
import type { ReaderProblem } from "../readerHub.js";

type Reason = Exclude<ReaderProblem["reason"], "kernelDriver">;
type Fixes = { linux?: string; darwin?: string; win32?: string; other: string };

/** npm 12 builds no module that the project has not approved. An install builds only what it adds. */
const BUILD = `run 'npm pkg set --json "allowScripts.@pokusew/pcsclite=true"', "npm install nfc-pcsc" and "npm rebuild --ignore-scripts=false @pokusew/pcsclite".`;

const PROBLEMS: Record<Reason, { message: string; fixes: Fixes }> = {
  noModule: {
    message: "The native module nfc-pcsc cannot be loaded",
    fixes: {
      darwin: `Run "xcode-select --install". Then ${BUILD}`,
      win32: `Install the Visual Studio C++ build tools and Python. Then ${BUILD}`,
      other: `Run "sudo apt install libpcsclite-dev build-essential". Then ${BUILD}`,
    },
  },
  noService: {
    message: "No PC/SC service answers",
    fixes: {
      darwin: "macOS starts it with the reader: plug the reader in again.",
      win32: 'Plug the reader in, and start the Smart Card service ("sc start SCardSvr" as administrator).',
      other: 'Install and start pcscd: "sudo apt install pcscd", then "sudo systemctl start pcscd".',
    },
  },
  accessDenied: {
    message: "The PC/SC service refuses this user",
    fixes: {
      linux: "Grant the user org.debian.pcsc-lite.access_pcsc and access_card in a polkit rule.",
      other: "Run pushtap as a user who may use smart card readers.",
    },
  },
  noReader: {
    message: "No NFC reader is connected",
    fixes: {
      linux: 'Plug one in. An ACS reader may need its driver: "sudo apt install libacsccid1".',
      other: "Plug one in. If it is plugged in, install its maker's PC/SC driver.",
    },
  },
};

export function readerProblem(
  reason: Reason,
  detail?: string,
  platform: string = process.platform,
): ReaderProblem {
  const { message, fixes } = PROBLEMS[reason];
  const fix = Object.entries(fixes).find(([name]) => name === platform)?.[1] ?? fixes.other;
  return { reason, message: `${message}${detail ? ` (${detail})` : ""}.`, fix };
}

function loadedModules(): string {
  try {
    return readFileSync("/proc/modules", "utf8");
  } catch {
    return "";
  }
}

/** Linux's own NFC driver claims an ACR122U before pcscd can. `modules` is the text of /proc/modules. */
export function kernelDriverProblem(modules: string = loadedModules()): ReaderProblem | undefined {
  if (!/^pn533(_usb)? /m.test(modules)) return undefined;
  return {
    reason: "kernelDriver",
    message: "Linux's pn533 driver is loaded, and keeps an ACR122U from the PC/SC service.",
    fix:
      'Blacklist pn533_usb, pn533 and nfc in /etc/modprobe.d/blacklist-nfc.conf (a "blacklist NAME" line each), ' +
      'run "sudo modprobe -r pn533_usb pn533 nfc", and plug the reader in again.',
  };
}
