import { z } from "zod";
import { InputError } from "../../src/errors.js";
import type { Sender } from "../../src/fcm/delivery/sender.js";
import type { NdefRecordInput } from "../../src/ndef/index.js";
import type { Api } from "../api.js";
import { act, stateOf } from "../phone/actions.js";
import type { HandPhone } from "../phone/handPhone.js";
import { captureScreen, sendInput } from "../phone/livePage.js";
import { actionSchema, inputSchema, screenSchema, stateSchema, tabReportSchema } from "../phone/shapes.js";
import type { TagTray } from "../phone/tagTray.js";
import type { Timeline } from "../phone/timeline.js";

export const NO_PUSH_PLUGIN =
  "The app has no push plugin, so it gets no token and no push. Install one, and list it in NativeServiceProvider::plugins().";
/** An answer to a prompt may hold photos. */
const MAX_ACTION_BYTES = 64 * 1024 * 1024;

export interface PhoneContext {
  phone: HandPhone;
  tray: TagTray;
  timeline: Timeline;
  /** Sends through the emulator that the phone listens to. */
  sender: Sender;
}

/** How the console shows the app's page in a frame. No other client has a use for these routes. */
function tabRoutes(app: Api, { webView, journal }: HandPhone): void {
  app.addHook("preClose", async () => webView.detach());

  app.post(
    "/v1/phone/tabs",
    { schema: { hide: true, body: z.strictObject({ origin: z.url({ protocol: /^https?$/ }) }) } },
    ({ body }, reply) => {
      const tab = webView.attach(new URL(body.origin).origin);
      reply.raw.once("close", () => webView.detach(tab));
      return reply.type("application/x-ndjson").send(tab.commands);
    },
  );

  app.post(
    "/v1/phone/tabs/:id",
    { schema: { hide: true, params: z.object({ id: z.string() }), body: tabReportSchema } },
    async ({ params, body }) => {
      if (webView.tab?.id !== params.id) return {};
      if (body.type === "error") {
        const message = `The page's script threw ${body.message}`;
        journal.add({ ...body, type: "exception", kind: "script", class: "Error", message });
      } else webView.tab.hear(body);
      return {};
    },
  );
}

export function phoneRoutes(app: Api, { phone, tray, timeline, sender }: PhoneContext): void {
  tabRoutes(app, phone);

  app.get(
    "/v1/phone",
    { schema: { summary: "Show the virtual phone's state and timeline", response: { 200: stateSchema } } },
    async () => ({ tags: await tray.list(), ...stateOf(phone), timeline: timeline.entries }),
  );

  app.get(
    "/v1/phone/screen",
    { schema: { summary: "Capture the app's page", response: { 200: screenSchema } } },
    async () => captureScreen(await phone.webView.headless()),
  );

  app.post(
    "/v1/phone/actions",
    { schema: { summary: "Do something to the phone", body: actionSchema }, bodyLimit: MAX_ACTION_BYTES },
    async ({ body }) => {
      await act(phone, tray, body);
      return stateOf(phone);
    },
  );

  app.post(
    "/v1/phone/input",
    { schema: { summary: "Click, scroll or type on the app's page", body: inputSchema } },
    async ({ body }) => {
      if (phone.device.process !== "foreground")
        throw new InputError("APP_NOT_IN_FRONT", "Open the app first.");
      await sendInput(await phone.webView.headless(), body);
      return {};
    },
  );

  app.post(
    "/v1/phone/tags",
    { schema: { summary: "Write a new tag", body: z.strictObject({ records: z.array(z.unknown()) }) } },
    // The station checks the records.
    ({ body }) => tray.add(body.records as NdefRecordInput[]),
  );

  app.post(
    "/v1/phone/pushes",
    {
      schema: {
        summary: "Send the phone a push: a send request, whose `to` is ignored",
        body: z.looseObject({}),
      },
    },
    async ({ body }) => {
      const { token } = phone.push;
      if (!phone.push.isInBuild) throw new InputError("NO_TOKEN", NO_PUSH_PLUGIN);
      if (!token)
        throw new InputError("NO_TOKEN", "The phone has no token yet. Let the app ask for permission.");
      const warnings: string[] = [];
      const outcome = await sender.send(
        { ...body, to: { token } },
        { onWarning: (text) => warnings.push(text) },
      );
      return { ...outcome, warnings };
    },
  );
}
