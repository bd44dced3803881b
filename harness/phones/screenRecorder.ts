import { randomUUID } from "node:crypto";
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { PhonePlan } from "./phonePlan.js";
import type { Session } from "./session.js";

/** The folder beside the report. */
export const RECORDINGS = "recordings";

/** The longest that both drivers allow. */
const MAX_SECONDS = 1800;

const FORMATS = {
  android: { bitRate: 1_000_000 },
  // Browsers do not play the driver's default, Motion JPEG. H.264 needs an even width.
  ios: { videoType: "libx264", pixelFormat: "yuv420p", videoScale: "-2:1280" },
};

/** Records the screen during each test, where the driver can. A video that is lost fails nothing. */
export class ScreenRecorder {
  readonly #session: Session;
  readonly #options: object;
  readonly #folder: string;
  #isOffered = true;

  constructor(session: Session, { phone, timeouts }: PhonePlan, folder: string) {
    this.#session = session;
    this.#folder = folder;
    this.#options = {
      ...FORMATS[phone.platform],
      timeLimit: Math.min(Math.ceil(timeouts.test), MAX_SECONDS),
    };
  }

  /** A driver that refuses is not asked again in this session. */
  async start(): Promise<void> {
    if (!this.#isOffered) return;
    await this.#session.driver.startRecordingScreen(this.#options).catch(() => {
      this.#isOffered = false;
    });
  }

  /** Resolves with the path of a kept video, from the report's folder. */
  async stop({ isKept }: { isKept: boolean }): Promise<string | undefined> {
    try {
      // `forceRestart` would spare fetching an unwanted video, but both drivers then leave the old recorder running.
      const video = this.#isOffered && (await this.#session.driver.stopRecordingScreen());
      if (!video || !isKept) return undefined;
      const name = `${randomUUID()}.mp4`;
      await mkdir(this.#folder, { recursive: true });
      await writeFile(join(this.#folder, name), video, "base64");
      return `${RECORDINGS}/${name}`;
    } catch {
      return undefined;
    }
  }
}
