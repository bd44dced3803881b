import { spawn } from "node:child_process";

/** Returns the program and arguments that open a page. Windows' `explorer` would split the address at each `=`. */
export function openerOf(url: string, platform: string = process.platform): [string, string[]] {
  if (platform === "win32") return ["rundll32", ["url.dll,FileProtocolHandler", url]];
  return [platform === "darwin" ? "open" : "xdg-open", [url]];
}

/** Opens a page for the person at the terminal, if there is one. */
export function openBrowser(url: string): void {
  if (!process.stdout.isTTY) return;
  // Without a desktop there is no opener, and the address is on the screen anyway.
  spawn(...openerOf(url), { detached: true, stdio: "ignore" })
    .on("error", () => {})
    .unref();
}
