import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { packagePath } from "../../src/packagePath.js";
import type { Naming, PageActions } from "../core/pageProtocol.js";

/** Runs a function body in the page, as WebDriver's Execute Script does. */
export type RunScript = (script: string, args: string[]) => Promise<unknown>;

/** The answer travels as JSON text, because drivers differ in what they make of objects. */
const CALL = `
var actions = window.__pushtap;
return actions ? JSON.stringify(actions[arguments[0]].apply(null, JSON.parse(arguments[1]))) : "";`;

/** The page's code is compiled apart from the lab's, and as CommonJS. */
export const naming: Naming = createRequire(import.meta.url)(packagePath("dist/harness/page/naming.cjs"));

let installer: string | undefined;

/** The compiled modules of harness/page as one script. It uses no `eval`, which a page may forbid. */
function installScript(): string {
  const folder = packagePath("dist/harness/page");
  const modules = readdirSync(folder)
    .filter((name) => name.endsWith(".cjs"))
    .map(
      (name) => `"./${name}": function (exports, require) {\n${readFileSync(`${folder}/${name}`, "utf8")}\n}`,
    );
  return `var modules = {${modules.join(",\n")}}, loaded = {};
function load(name) {
  if (!loaded[name]) modules[name](loaded[name] = {}, load);
  return loaded[name];
}
window.__pushtap = window.__pushtap || load("./actions.cjs").actions;`;
}

/** Calls one of the lab's actions in the page, and installs them first if need be. Null means no answer. */
export async function callInPage<Name extends keyof PageActions>(
  run: RunScript,
  action: Name,
  ...args: Parameters<PageActions[Name]>
): Promise<ReturnType<PageActions[Name]> | null> {
  const call = [action, JSON.stringify(args)];
  let answer = await run(CALL, call);
  if (answer === "") {
    installer ??= installScript();
    answer = await run(installer + CALL, call);
  }
  return typeof answer === "string" ? JSON.parse(answer) : null;
}
