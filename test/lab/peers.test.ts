import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { requireLabPackages } from "../../harness/core/peers.js";
import { packagePath } from "../../src/packagePath.js";

const startingWith = (version) => () => requireLabPackages(["suites"], () => version);

test.each(["3.2.0", "3.10.1", "4.0.0", "5.1.2"])("the lab starts with vitest %s", (version) => {
  expect(startingWith(version)).not.toThrow();
});

test.each(["2.1.9", "3.1.4", "6.0.0-beta.1", "10.0.0"])(
  "the lab refuses vitest %s, and names one to install",
  (version) => {
    expect(startingWith(version)).toThrow(
      `The lab needs vitest from 3.2 and below 6 (this project has ${version}). Run: npm install --save-dev vitest@4`,
    );
  },
);

test("no optional peer has an upper limit, which npm would enforce on those who do not use it", () => {
  const { peerDependencies } = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));
  expect(Object.entries(peerDependencies).filter(([, range]) => !/^(\*|>=\d+)$/.test(range))).toEqual([]);
});
