import { existsSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { hostStateFolder } from "../../harness/core/stateFile.js";
import { findAppFolder } from "../../harness/simulated/findApp.js";
import { type HandPhone, openHandPhone } from "../../server/phone/handPhone.js";
import { reloadOnSave } from "../../server/phone/reloadOnSave.js";
import { TagTray } from "../../server/phone/tagTray.js";
import { Timeline } from "../../server/phone/timeline.js";
import { startPhoneService } from "../../server/phoneService.js";
import { NO_PUSH_PLUGIN } from "../../server/routes/phone.js";
import { DEFAULT_PROJECT } from "../../simulators/fcm/emulator.js";
import { wholeNumber } from "../../src/settings/schemas.js";
import { type CommandModule, collect, parseFlags } from "../command.js";
import { interruption, whenAborted } from "../interruption.js";
import { openBrowser } from "../openBrowser.js";
import type { Output } from "../output.js";
import { DEFAULT_PORT, exportLines, startKeptEmulator } from "../push/keptEmulator.js";

const flagsSchema = z.object({
  app: z.string().min(1).optional(),
  platform: z.enum(["android", "ios"]),
  tag: z.array(z.string().min(1)).default([]),
  port: wholeNumber(0, 65_535).default(0),
  appPort: wholeNumber(0, 65_535).default(0),
  reload: z.boolean(),
  fcmPort: wholeNumber(0, 65_535).optional(),
});

/** Keeps the phone's timeline, and prints its events and exceptions. */
function follow({ journal }: HandPhone, output: Output): Timeline {
  const timeline = new Timeline();
  journal.subscribe((entry) => {
    const { kind, title, detail, isHousekeeping } = timeline.add(entry) ?? {};
    if ((kind === "event" && !isHousekeeping) || kind === "exception")
      output.note(`${kind === "event" ? "Fired" : "Threw"} ${title} ${detail}`);
  });
  return timeline;
}

/** Opens the app and enrols it, as a person would who allows notifications, so that the phone has a token. */
function launch({ device, push }: HandPhone): Promise<string | undefined> {
  return device.inTurn(async () => {
    await device.launch();
    if (!push.isInBuild) return undefined;
    push.permission = "granted";
    push.enroll();
    return push.token;
  });
}

function instructions(consoleUrl: string, settings: Record<string, string>): string {
  const pushing = `To reach it, paste this into the shell that runs "pushtap fcm:send" or "pushtap serve":
${exportLines(settings).join("\n")}

Then try: npx pushtap fcm:send "$PHONE_TOKEN" --title Hello
`;
  return `The phone is at ${consoleUrl}

${settings.PHONE_TOKEN ? pushing : ""}Ctrl-C switches the phone off.`;
}

const command: CommandModule = {
  declare: (program) =>
    program
      .option("--app <folder>", "the Laravel app (default: the lab file's app.path, or the working folder)")
      .option("--platform <name>", "android or ios", "android")
      .option(
        "--tag <file>",
        'a simulated tag from "nfc:write --sim" to offer to the phone, repeatable',
        collect,
      )
      .option("--port <number>", "the console's port (default: a free one)")
      .option("--app-port <number>", "the port of the app's pages (default: a free one)")
      .option("--no-reload", "do not reload the app when one of its files is saved")
      .option(
        "--fcm-port <number>",
        `the FCM emulator's port; 0 picks a free one (default: ${DEFAULT_PORT})`,
      ),
  examples: ["lab:phone", "lab:phone --app ../shop-app --platform ios", "lab:phone --tag tag.json"],

  async run({ flags, environment, output }) {
    const { app, platform, tag, port, appPort, reload, fcmPort } = parseFlags(flagsSchema, flags);
    const appFolder = findAppFolder(app);
    for (const file of tag)
      if (!existsSync(file)) output.warn(`${file} does not exist, so it is made as a blank tag.`);
    const tray = new TagTray(tag);
    await tray.add([{ type: "uri", uri: "https://example.com/orders/42" }]);
    await tray.add([]);

    const stop = interruption();
    const started: { close(): Promise<unknown> }[] = [];
    try {
      // The key outlives the phone, so a running backend keeps working. It stays out of the app, which a build packs.
      const keyFile = join(hostStateFolder(environment), "emulator", `${DEFAULT_PROJECT}.json`);
      const { emulator } = await startKeptEmulator({ port: fcmPort, keyFile }, output);
      started.push(emulator);
      const phone = await openHandPhone({ appFolder, platform, emulator, environment, appPort });
      started.push(phone);
      const timeline = follow(phone, output);
      const token = (await launch(phone)) ?? "";
      if (!phone.push.isInBuild) output.warn(NO_PUSH_PLUGIN);
      if (reload) started.push(await reloadOnSave(phone, tag));
      const service = await startPhoneService({ phone, tray, timeline, emulator, appFolder, port });
      started.push(service);

      const { url, consoleUrl } = service;
      const settings = { FCM_ENDPOINT: emulator.url, FIREBASE_CREDENTIALS: keyFile, PHONE_TOKEN: token };
      output.result({ url, consoleUrl, ...settings, virtual: true }, instructions(consoleUrl, settings));
      openBrowser(consoleUrl);
      await whenAborted(stop);
      return 0;
    } finally {
      for (const part of started.reverse()) await part.close();
    }
  },
};

export default command;
