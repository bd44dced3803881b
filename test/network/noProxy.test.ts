import fc from "fast-check";
import { expect, test } from "vitest";
import { proxyChoice } from "../../src/proxy.js";

const isProxied = (NO_PROXY, url) =>
  proxyChoice({ https_proxy: "proxy:3128", NO_PROXY })(new URL(url))?.href === "http://proxy:3128/";

test.each([
  ["", "https://a.example", true],
  ["*", "https://a.example", false],
  ["example", "https://a.example", false],
  [".example", "https://a.example", false],
  ["*.example", "https://a.example.", false],
  ["x, A.EXAMPLE y", "https://a.example", false],
  ["ample", "https://a.example", true],
  ["a.example:443", "https://a.example", false],
  ["a.example:8443", "https://a.example", true],
  ["10.0.0.0/8", "https://10.1.2.3", false],
  ["10.0.0.0/8", "https://11.1.2.3", true],
  ["10.0.0.0/99,2.3", "https://10.1.2.3", true],
  ["fd00::/8", "https://[fd00::1]", false],
  ["fd00::1", "https://[fd00::1]", false],
  ["[fd00::1]:8443", "https://[fd00::1]:8443", false],
  ["", "https://localhost", false],
  ["", "http://a.example", false],
])("with NO_PROXY=%j, %s is proxied: %s", (noProxy, url, expected) => {
  expect(isProxied(noProxy, url)).toBe(expected);
});

test("no other entry, however odd, undoes one that matches", () => {
  const property = fc.property(fc.string(), (other) => !isProxied(`${other},a.example`, "https://a.example"));
  fc.assert(property, { seed: 1 });
});

test("no_proxy counts in lower case too", () => {
  const choose = proxyChoice({ https_proxy: "proxy:3128", no_proxy: "a.example" });
  expect(choose(new URL("https://a.example"))).toBeUndefined();
});
