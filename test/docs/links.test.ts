import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../src/packagePath.js";
import { PAGES, textOf } from "./pages.js";

test.each(PAGES)("every link in %s leads somewhere", (page) => {
  const anchorsOf = (file) =>
    [...readFileSync(file, "utf8").matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = [...textOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(
    ([, path, anchor]) => {
      const file = packagePath(path ? join(dirname(page), path) : page);
      return !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("the README's table leads to every page", () => {
  const [, table] = textOf("README.md").split("## Docs");
  expect(PAGES.filter((page) => page !== "README.md" && !table.includes(`(${page})`))).toEqual([]);
});
