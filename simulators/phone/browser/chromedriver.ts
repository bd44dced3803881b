import { InputError, messageOf } from "../../../src/errors.js";
import { assemble, type Close } from "../../../src/process/assemble.js";
import { findProgram } from "../../../src/process/findProgram.js";
import { printed, supervise } from "../../../src/process/supervisor.js";
import type { WebDriverSession } from "../webEngine.js";

const INSTALL =
  'Driving the page with WebdriverIO needs a chromedriver of the browser\'s own version on PATH. On Debian, run "sudo apt-get install chromium-driver".';

export interface Chromedriver extends WebDriverSession {
  close: Close;
}

export function findChromedriver(): string {
  const path = findProgram(["chromedriver"]);
  if (path) return path;
  throw new InputError("NO_CHROMEDRIVER", INSTALL);
}

/** A WebDriver session on the tab of a browser that runs already. */
export function attachChromedriver(devToolsPort: number): Promise<Chromedriver> {
  return assemble(async (onClose, close) => {
    let port = 0;
    const driver = await supervise({
      name: "chromedriver",
      command: findChromedriver(),
      args: ["--port=0"],
      endsWithParent: true,
      maxRestarts: 0,
      async ready(child) {
        port = Number((await printed(/successfully on port (\d+)\./)(child))[1]);
      },
    });
    onClose(() => driver.stop());
    const alwaysMatch = {
      unhandledPromptBehavior: "ignore",
      timeouts: { pageLoad: 60_000 },
      "goog:chromeOptions": { debuggerAddress: `127.0.0.1:${devToolsPort}` },
    };
    const request = { method: "POST", body: JSON.stringify({ capabilities: { alwaysMatch } }) };
    const response = await fetch(`http://127.0.0.1:${port}/session`, request);
    const { value } = (await response.json()) as { value: { sessionId: string; message?: string } };
    if (response.ok) return { port, sessionId: value.sessionId, close };
    throw new InputError("NO_CHROMEDRIVER", `${INSTALL}\n${messageOf(value.message)}`);
  });
}
