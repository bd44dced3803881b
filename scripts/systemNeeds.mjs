// @ts-check

import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** @typedef {{ name: string, purposes: string[], isMet: () => boolean, apt: string[], brew?: string }} Need */

/** @param {string} name */
export function hasProgram(name) {
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin", "/sbin"];
  return folders.some((folder) => existsSync(join(folder, name)));
}

/** @param {string[]} packages */
function hasDebianPackages(packages) {
  // biome-ignore lint/suspicious/noTemplateCurlyInString: this is dpkg-query's own syntax
  const format = "-f=${db:Status-Status}\n";
  const { status, stdout } = spawnSync("dpkg-query", ["-W", format, ...packages], { encoding: "utf8" });
  return (
    status === 0 &&
    stdout
      .trim()
      .split("\n")
      .every((state) => state === "installed")
  );
}

/** @param {string} name @param {string[]} apt @returns {Need} */
function fromDebian(name, apt, purposes = ["test"]) {
  return { name, purposes, apt, isMet: () => hasDebianPackages(apt) };
}

/** @type {Need[]} */
const NEEDS = [
  {
    name: "Redis",
    purposes: ["demo", "test", "bench"],
    isMet: () => hasProgram("redis-server") || hasProgram("valkey-server"),
    apt: ["redis-server"],
    brew: "redis",
  },
  {
    name: "OpenSSL",
    purposes: ["test", "bench"],
    isMet: () => hasProgram("openssl"),
    apt: ["openssl"],
    brew: "openssl",
  },
  {
    name: "h2load",
    purposes: ["bench"],
    isMet: () => hasProgram("h2load"),
    apt: ["nghttp2-client"],
    brew: "nghttp2",
  },
  fromDebian("PC/SC with a virtual reader", ["pcscd", "vsmartcard-vpcd", "libpcsclite-dev", "iproute2"]),
  fromDebian("a compiler for the PC/SC module", ["g++", "make", "python3"]),
  fromDebian("adb, for the real Android driver", ["adb"]),
  fromDebian(
    "PHP",
    ["php-cli", "php-curl", "php-intl", "php-mbstring", "php-sqlite3", "php-xml"],
    ["test", "bench"],
  ),
  fromDebian("Chromium", ["chromium", "chromium-driver", "fonts-dejavu-core"], ["test", "bench"]),
];

/** @param {string} purpose */
export function systemNeeds(purpose) {
  return NEEDS.filter((need) => need.purposes.includes(purpose));
}

/**
 * Returns the commands that install `needs`, or none where this machine has no package manager for them.
 * @param {Need[]} needs @param {boolean} canAsk Whether someone is there to type a password.
 * @returns {string[][]}
 */
export function installCommands(needs, canAsk, platform = process.platform) {
  if (platform === "win32") return [];
  if (platform === "linux" && hasProgram("apt-get")) {
    const asRoot = process.getuid?.() === 0 ? [] : ["sudo", ...(canAsk ? [] : ["-n"])];
    const apt = [...asRoot, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"];
    const packages = needs.flatMap((need) => need.apt);
    return [
      [...apt, "update"],
      [...apt, "install", "-y", "--no-install-recommends", ...packages],
    ];
  }
  const formulae = needs.flatMap((need) => need.brew ?? []);
  return hasProgram("brew") && formulae.length === needs.length ? [["brew", "install", ...formulae]] : [];
}
