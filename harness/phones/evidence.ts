import { z } from "zod";
import { NATIVE, type Session } from "./session.js";

const LOG_LINES = 300;
/** What NativePHP's shell, FCM and a crash write to the log. */
const RELEVANT_LINE = /PHP|ephemeral|NativeAction|JSFUNC|DeepLink|Firebase|\b(FCM|GCM)\b|AndroidRuntime/i;
export const MAX_CHARS = 200_000;

const logSchema = z.array(z.object({ message: z.string() }).transform(({ message }) => message));

/** The phone at the moment of a failure. A part that the phone would not give is left out. */
export interface Evidence {
  /** Base64. */
  screenshot?: string;
  /** The path of a video of the test, from the report's folder. */
  recording?: string;
  /** The path of a Playwright trace of the test, from the report's folder. */
  trace?: string;
  pageSource?: string;
  screenSource?: string;
  deviceLog?: string;
  laravelLog?: string;
}

/** A phone writes hundreds of lines a second, so the log's end alone would not reach back to the push. */
function excerptOf(lines: readonly string[], appId: string): string {
  const telling = lines
    .slice(0, -LOG_LINES)
    .filter((line) => line.includes(appId) || RELEVANT_LINE.test(line));
  return [...telling.slice(-LOG_LINES), ...lines.slice(-LOG_LINES)].join("\n");
}

/** Cuts the sources and the device's log down to what a report can hold. */
export function shortened(evidence: Evidence, log: readonly string[] | undefined, appId: string): Evidence {
  return {
    ...evidence,
    pageSource: evidence.pageSource?.slice(0, MAX_CHARS),
    screenSource: evidence.screenSource?.slice(0, MAX_CHARS),
    deviceLog: log && excerptOf(log, appId),
  };
}

export const orUndefined = <Part>(part: Promise<Part>): Promise<Part | undefined> =>
  part.catch(() => undefined);

export async function gatherEvidence(session: Session, logType: string, appId: string): Promise<Evidence> {
  const { driver } = session;
  const pageSource = session.isInWebView ? await orUndefined(driver.getPageSource()) : undefined;
  await orUndefined(session.enter(NATIVE));
  const screenshot = await orUndefined(driver.takeScreenshot());
  const screenSource = await orUndefined(driver.getPageSource());
  const log = logSchema.safeParse(await orUndefined(driver.getLogs(logType))).data;
  return shortened({ screenshot, pageSource, screenSource }, log, appId);
}
