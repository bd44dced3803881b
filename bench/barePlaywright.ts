import { execFileSync, spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { chromium } from "playwright-core";

// The least that one page test can do: migrate a new database, serve the app, and look at a page.

const [app = "", php = "php", executablePath] = process.argv.slice(2);
const env = { ...process.env, DB_DATABASE: resolve("database.sqlite") };
writeFileSync(env.DB_DATABASE, "");
execFileSync(php, ["artisan", "migrate", "--force"], { cwd: app, env });
const server = spawn(php, ["-S", "127.0.0.1:0", "-t", "public"], { cwd: app, env });
try {
  const origin = await new Promise((found) =>
    server.stderr.on("data", (text) => found(/http:[^)]+/.exec(String(text))?.[0])),
  );
  const browser = await chromium.launch({ executablePath });
  const page = await browser.newPage();
  await page.goto(`${origin}/orders/42`);
  await page.getByText("Order 42").waitFor();
  await browser.close();
} finally {
  server.kill();
}
