import { Browser, type BrowserPage, Storage } from "happy-dom";
import type { WebEngine } from "./webEngine.js";

export function happyDomEngine(): WebEngine {
  let storage = new Storage();
  let page: BrowserPage | undefined;
  const browser = new Browser({
    settings: {
      enableJavaScriptEvaluation: true,
      // Its only pages are the simulator's own.
      suppressInsecureJavaScriptEnvironmentWarning: true,
      navigation: {
        // happy-dom gives each document a new sessionStorage, where a browser keeps one for the tab.
        beforeContentCallback: (window) =>
          void Object.defineProperty(window, "sessionStorage", { value: storage }),
      },
    },
  });
  return {
    async load(url) {
      page ??= browser.newPage();
      await page.goto(url);
      await page.waitUntilComplete();
    },
    async run(script, args) {
      const json = page?.evaluate(
        `JSON.stringify((function () {${script}\n}).apply(null, ${JSON.stringify(args)}))`,
      );
      return json === undefined ? null : JSON.parse(json);
    },
    async discard() {
      await page?.close();
      page = undefined;
      storage = new Storage();
    },
    close: () => browser.close(),
  };
}
