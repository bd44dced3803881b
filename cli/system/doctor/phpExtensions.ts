import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { findPhp, variablesForPhp } from "../../../simulators/phone/virtual/findPhp.js";
import { installedPackages, readComposerJson } from "../../../src/events/php/composer.js";
import type { Environment } from "../../../src/settings/environment.js";
import type { Finding } from "./check.js";

/** What every PHP has, and what NativePHP's docs and build flags add to it. */
const ON_A_PHONE = `core date hash json libxml pcre pdo posix random reflection spl standard uri zend-opcache
  bcmath ctype curl dom fileinfo filter iconv intl mbstring nativephp openssl pdo_sqlite phar session simplexml sockets
  sodium sqlite3 tokenizer xml xmlreader xmlwriter zip zlib`.split(/\s+/);

/** Returns who requires each extension: the app, or a package that a release build holds. */
function requiredExtensions(folder: string): Map<string, string> {
  const root = readComposerJson(folder);
  const installed = installedPackages(root);
  const [shipped, required] = [new Set([root]), new Map<string, string>()];
  for (const one of shipped) {
    for (const name of Object.keys(one.require)) {
      const extension = /^ext-(.+)/i.exec(name)?.[1]?.toLowerCase();
      const dependency = installed.find((each) => each.name === name);
      if (dependency) shipped.add(dependency);
      if (extension && !required.has(extension))
        required.set(extension, (one !== root && one.name) || "the app");
    }
  }
  return required;
}

/** Returns a warning if the app requires an extension that NativePHP's PHP, or the virtual phone's, lacks. */
export async function missingExtensions(folder: string, environment: Environment): Promise<Finding[]> {
  const required = [...requiredExtensions(folder)];
  const { path } = await findPhp(environment);
  const { stdout } = await promisify(execFile)(path, ["-m"], {
    env: variablesForPhp(environment),
    windowsHide: true,
  });
  const lackedBy = (php: string, present: readonly string[]): string[] => {
    const missing = required.flatMap(([name, by]) =>
      present.includes(name) ? [] : `${name}, which ${by} requires`,
    );
    return missing.length > 0 ? [`${php} lacks ${missing.join(", and ")}.`] : [];
  };
  const problems = [
    ...lackedBy("NativePHP's PHP on a real phone", ON_A_PHONE),
    ...lackedBy(`The virtual phone's PHP, ${path},`, stdout.toLowerCase().replaceAll(" ", "-").split(/\s+/)),
  ];
  return problems.map((message) => ({ name: "app:extensions", status: "warning", message }));
}
