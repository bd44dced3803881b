import { basename } from "node:path";
import { readIfPresent } from "../../../src/events/sourceTree.js";
import type { AppFiles } from "./appFiles.js";

/** NativePHP's own config names every file that it excludes. */
const OWN_CODE = /^(?!vendor\/|config\/nativephp\.php$).*\.php$/;

function describe({ dropped }: AppFiles, isMeant: (path: string) => boolean): string[] {
  return [...dropped].flatMap(([path, reason]) =>
    isMeant(path) ? `A build lacks ${path} (${reason}).` : [],
  );
}

/** Returns a sentence for each dropped file that the app's code names, as a path, a class or a view. */
export function missedFiles(app: AppFiles): string[] {
  if (app.dropped.size === 0) return [];
  const code = [...app.files]
    .flatMap(([name, file]) => (file.kind === "file" && OWN_CODE.test(name) ? readIfPresent(file.from) : []))
    .join("\n");
  return describe(app, (path) => {
    const name = basename(path).replace(/(\.blade)?\.php$/, "");
    // Code may reach a file without its name, through its folder.
    const folder = /^(.+\/.+)\//.exec(path)?.[1];
    const isNamed = new RegExp(`(['"/.\\\\-]|new )${name.replace(/\W/g, "\\$&")}\\b`).test(code);
    return isNamed || (folder !== undefined && code.includes(folder));
  });
}

/** Returns a sentence if the route is that of a dropped file in public/. */
export function whyNotServed(app: AppFiles, route: string): string[] {
  return describe(app, (path) => `public${route.replace(/^\/_assets/, "")}/`.startsWith(`${path}/`));
}
