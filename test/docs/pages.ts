import { readdirSync, readFileSync } from "node:fs";
import { packagePath } from "../../src/packagePath.js";

export const PAGES = ["README.md", ...readdirSync(packagePath("docs")).map((name) => `docs/${name}`)].filter(
  (page) => page.endsWith(".md"),
);
export const textOf = (page) => readFileSync(packagePath(page), "utf8");
