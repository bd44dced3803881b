import { z } from "zod";
import { AppFailure } from "../core/labFault.js";
import type { PermissionState, PromptAnswer } from "../core/platform.js";
import { show } from "../events/payloads.js";
import type { AppControl } from "./appControl.js";
import type { EventWatch } from "./eventWatch.js";
import { skipWithoutPush } from "./lacks.js";
import type { TestScope } from "./testScope.js";

const TOKEN_GENERATED = "Native\\Mobile\\Events\\PushNotification\\TokenGenerated";

/** Reads one text field of what the push plugin answered. */
export function textField(answer: unknown, field: string): string | undefined {
  return z.object({ [field]: z.string().min(1) }).safeParse(answer).data?.[field];
}

/** The notification permission, and the enrolment that follows from it. */
export class PushPermission {
  readonly #test: TestScope;
  readonly #app: AppControl;
  readonly #events: EventWatch;
  /** From a request until its answer, only the prompt for notifications counts as a prompt. */
  #isRequested = false;

  constructor(test: TestScope, app: AppControl, events: EventWatch) {
    this.#test = test;
    this.#app = app;
    this.#events = events;
  }

  async status(): Promise<string> {
    const answer = await this.#app.bridge.call("PushNotification.CheckPermission", {});
    const status = textField(answer, "status");
    if (status) return status;
    throw new AppFailure("NO_STATUS", `PushNotification.CheckPermission answered ${show(answer)}.`);
  }

  async set(wanted: PermissionState): Promise<void> {
    const current = await this.status();
    if (current === wanted) return;
    // Revoking the permission or reinstalling ends the app's process.
    await this.#app.leave();
    const reached = await this.#test.platform.forcePermission(wanted, current);
    // Only a reinstall loses the pairing, and pairing closes the app's native screens.
    const mayBeReinstalled = reached === "not_determined" && current !== reached;
    await (mayBeReinstalled ? this.#app.foregroundAndPair() : this.#app.foreground());
    if (reached === wanted) return;
    await this.request({});
    await this.answer(wanted === "granted" ? "allow" : "deny");
    if (wanted === "granted") await this.#events.next(TOKEN_GENERATED, {}, {}, "awaited");
    if (await this.#test.until("screen", async () => (await this.status()) === wanted)) return;
    throw new AppFailure("WRONG_STATUS", `The prompt was answered, but the status is not "${wanted}".`);
  }

  async request(params: object): Promise<void> {
    const { platform, cleanups, timeline } = this.#test;
    await skipWithoutPush(this.#test);
    if ((await this.status()) !== "granted") {
      this.#isRequested = true;
      cleanups.set(
        "prompt",
        async () => (await platform.isPromptShown(true)) && platform.answerPrompt("deny"),
      );
    }
    timeline.add("trigger", "Request the permission");
    await this.#app.bridge.call("PushNotification.RequestPermission", params);
  }

  isPromptShown(): Promise<boolean> {
    return this.#test.platform.isPromptShown(this.#isRequested);
  }

  async answer(answer: PromptAnswer): Promise<void> {
    const { platform, timeline, until } = this.#test;
    if (!(await until("screen", () => this.isPromptShown()))) {
      throw new AppFailure("NO_PROMPT", "The permission prompt did not appear.");
    }
    timeline.add("trigger", `Tap "${answer}" in the permission prompt`);
    await platform.answerPrompt(answer);
    this.#isRequested = false;
  }

  async enroll(): Promise<string> {
    await this.set("granted");
    await this.request({});
    const { payload } = await this.#events.next(TOKEN_GENERATED, {}, {}, "awaited");
    const token = textField(payload, "token");
    if (token) return token;
    throw new AppFailure("NO_TOKEN", `TokenGenerated carried no token: ${show(payload)}`);
  }
}
