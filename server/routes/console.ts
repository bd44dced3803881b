import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { z } from "zod";
import { packagePath, packageVersion } from "../../src/packagePath.js";
import type { Api, ConsoleContext } from "../api.js";
import { EmulatorInbox } from "../emulatorInbox.js";
import { type Files, filesIn, HTML, sendFile } from "../pages/files.js";
import { pageHeaders } from "../pages/headers.js";

/** The browser imports these by name, through an import map, so the console needs no bundler. */
const LIBRARIES = ["preact", "preact/hooks", "preact/jsx-runtime"];

const setupSchema = z.object({
  version: z.string(),
  label: z.string().nullable(),
  emulator: z.boolean().describe("FCM_ENDPOINT is the emulator, so no message reaches a phone"),
  station: z.boolean(),
  lab: z.boolean(),
  phone: z.boolean().describe("The server is that of `lab:phone`"),
  readOnly: z.boolean().describe("The caller sent PUSHTAP_READ_KEY"),
});
export type Setup = z.output<typeof setupSchema>;

interface Site {
  html: string;
  files: Files;
  headers: Record<string, string>;
}

function loadSite(phoneOrigin: string | undefined): Site {
  const { resolve } = createRequire(import.meta.url);
  const imports = Object.fromEntries(LIBRARIES.map((name) => [name, `/console/${name}.mjs`]));
  const importMap = JSON.stringify({ imports });
  const assets = packagePath("server/console/assets");
  return {
    html: readFileSync(`${assets}/index.html`, "utf8").replace(
      "<!-- import map -->",
      `<script type="importmap">${importMap}</script>`,
    ),
    files: new Map([
      ...filesIn(assets),
      ...filesIn(packagePath("dist/server/console")),
      ...LIBRARIES.map((name) => [`${name}.mjs`, resolve(name)] as const),
    ]),
    headers: pageHeaders([
      `script-src 'self' 'sha256-${createHash("sha256").update(importMap).digest("base64")}'`,
      "style-src 'self'",
      "img-src 'self'",
      "connect-src 'self'",
      ...(phoneOrigin ? [`frame-src ${phoneOrigin}`] : []),
      "base-uri 'none'",
      "require-trusted-types-for 'script'",
    ]),
  };
}

/** The console's files need no key, as they hold no data. Everything that it shows comes from the API. */
export function consoleRoutes(app: Api, { label, nfc, lab, phoneOrigin, fcm }: ConsoleContext): void {
  const inbox = new EmulatorInbox(fcm.endpoint);
  let site: Site | undefined;

  app.get("/", { config: { open: true }, schema: { hide: true } }, async (_request, reply) => {
    site ??= loadSite(phoneOrigin);
    return reply
      .headers({ ...site.headers, "cache-control": "no-cache", "content-type": HTML })
      .send(site.html);
  });

  app.get(
    "/console/*",
    { config: { open: true }, schema: { hide: true, params: z.object({ "*": z.string() }) } },
    async ({ params }, reply) => {
      site ??= loadSite(phoneOrigin);
      return sendFile(reply.headers(site.headers), site.files, params["*"]);
    },
  );

  app.get(
    "/v1/setup",
    { schema: { summary: "What this service has switched on", response: { 200: setupSchema } } },
    async ({ hasReadKey }) => ({
      version: packageVersion(),
      label: label ?? null,
      emulator: await inbox.totals().then(Boolean, () => false),
      station: nfc !== undefined,
      lab: lab !== undefined,
      phone: phoneOrigin !== undefined,
      readOnly: hasReadKey,
    }),
  );
}
