import { z } from "zod";
import { parseInput } from "../../src/parseInput.js";
import { AppFailure } from "../core/labFault.js";
import type { ModelSurroundings, Position, Viewfinder, ViewfinderAnswer } from "../core/surroundings.js";
import { readAttachment } from "./attachment.js";
import type { Screen } from "./screen.js";
import type { TestScope } from "./testScope.js";

/** Each step waits for the app's fingerprint or Face ID prompt. */
export interface PhoneBiometrics {
  match(): Promise<void>;
  fail(): Promise<void>;
}

/** Each step waits for the app to open the camera or the gallery. */
export interface PhoneCamera {
  /** Takes or picks the files at these paths. */
  give(file: string | string[]): Promise<void>;
  cancel(): Promise<void>;
  /** Refuses the permission. */
  deny(): Promise<void>;
}

/** Each step waits for the app to open the scanner. */
export interface PhoneScanner {
  /** The format is the first that the app scans for, unless one is given. */
  scan(text: string, options?: { format?: string }): Promise<void>;
  cancel(): Promise<void>;
}

export interface PhoneLocation {
  /** Moves the phone until the test ends, and allows the app to know where it is. */
  set(position: Position): Promise<void>;
}

const positionSchema = z.object({
  latitude: z.number().min(-90).max(90),
  longitude: z.number().min(-180).max(180),
});
const pathsSchema = z.array(z.string()).min(1);

const checked = <Value>(step: string, schema: z.ZodType<Value>, given: unknown): Value =>
  parseInput(schema, given, "USAGE", (field) => [`phone.${step}`, ...field.map(String)].join(" "));

/** The steps that give a phone's sensors and radios something to sense. */
export function sensesOf(test: TestScope, screen: Screen) {
  const { surroundings, controls, platform, cleanups, timeline, skip, until } = test;

  const model = (reason: string): ModelSurroundings => controls?.surroundings ?? skip(reason);

  async function trigger<Result>(text: string, act: () => Promise<Result>): Promise<Result> {
    await screen.listen();
    timeline.add("trigger", text);
    return act();
  }

  async function answer(text: string, awaited: string, attempt: () => Promise<boolean>): Promise<void> {
    if (await trigger(text, () => until("event", attempt))) return;
    const overlay = await test.link.overlay();
    const shown = overlay ? ` The screen shows "${overlay.texts.join(" ")}".` : "";
    throw new AppFailure("NO_PROMPT", `The app did not ${awaited}.${shown}`);
  }

  async function inViewfinder(text: string, kinds: Viewfinder[], given: ViewfinderAnswer): Promise<void> {
    const { answerViewfinder } = model(`Appium cannot work a real phone's ${kinds[0]}`);
    await answer(text, `open the ${kinds.join(" or the ")}`, () => answerViewfinder(kinds, given));
  }

  const presentBiometric = (isMatch: boolean) => (): Promise<void> =>
    answer(
      `Present ${isMatch ? "the owner's" : "an unknown"} finger or face`,
      "ask for a finger or a face",
      () => surroundings.presentBiometric(isMatch),
    );

  const biometrics: PhoneBiometrics = { match: presentBiometric(true), fail: presentBiometric(false) };

  const camera: PhoneCamera = {
    async give(file) {
      const files = checked("camera.give", pathsSchema, [file].flat()).map(readAttachment);
      await inViewfinder(`Give ${files.map(({ name }) => name).join(", ")}`, ["camera", "gallery"], {
        files,
      });
    },
    cancel: () => inViewfinder("Cancel the camera", ["camera", "gallery"], { button: "Cancel" }),
    async deny() {
      if (controls) return answer("Deny the camera", "ask for the camera", controls.surroundings.denyCamera);
      if (!(await trigger("Deny the camera", () => until("event", () => platform.isPromptShown()))))
        skip("a real phone asks for the camera only once, and this one did not ask");
      await platform.answerPrompt("deny");
    },
  };

  const scanner: PhoneScanner = {
    async scan(text, { format } = {}) {
      const code = checked("scanner.scan", z.string(), text);
      await inViewfinder(`Scan ${code}`, ["scanner"], { code, format });
    },
    cancel: () => inViewfinder("Cancel the scanner", ["scanner"], { button: "Cancel" }),
  };

  const location: PhoneLocation = {
    async set(given) {
      const position = checked("location.set", positionSchema, given);
      cleanups.set("position", () => surroundings.resetPosition());
      await trigger(`Move to ${position.latitude}, ${position.longitude}`, () =>
        surroundings.setPosition(position),
      );
    },
  };

  async function setOffline(given: boolean): Promise<void> {
    const isOffline = checked("setOffline", z.boolean(), given);
    cleanups.set("offline", () => surroundings.setOffline(false));
    await trigger(isOffline ? "Go offline" : "Go online", () => surroundings.setOffline(isOffline));
  }

  async function refreshToken(): Promise<string> {
    const token = await trigger(
      "Refresh the token",
      model("only FCM can replace a real phone's token").refreshToken,
    );
    if (!token)
      throw new AppFailure("NO_TOKEN", "The app has no token to refresh. Call phone.enroll() first.");
    await controls?.settle();
    return token;
  }

  return { biometrics, camera, scanner, location, setOffline, refreshToken };
}
