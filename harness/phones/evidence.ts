import { z } from "zod";
import { NATIVE } from "./session.js";
import type { TestSetting } from "./testSetting.js";

const LOG_LINES = 300;
const SOURCE_CHARS = 200_000;

const logSchema = z.array(z.object({ message: z.string() }));

/** The phone at the moment of a failure. A part that the phone would not give is left out. */
export interface Evidence {
  /** Base64. */
  screenshot?: string;
  pageSource?: string;
  screenSource?: string;
  deviceLog?: string;
}

export async function gatherEvidence({ session, platform }: TestSetting): Promise<Evidence> {
  const { driver } = session;
  const orNothing = <Part>(part: Promise<Part>): Promise<Part | undefined> => part.catch(() => undefined);
  const source = async (): Promise<string | undefined> =>
    (await orNothing(driver.getPageSource()))?.slice(0, SOURCE_CHARS);

  const pageSource = session.isInWebView ? await source() : undefined;
  await orNothing(session.enter(NATIVE));
  const screenshot = await orNothing(driver.takeScreenshot());
  const screenSource = await source();
  const lines = logSchema.safeParse(await orNothing(driver.getLogs(platform.logType))).data;
  const deviceLog = lines
    ?.slice(-LOG_LINES)
    .map(({ message }) => message)
    .join("\n");
  return { screenshot, pageSource, screenSource, deviceLog };
}
