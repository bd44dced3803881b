import type { CDPSession, Page } from "playwright-core";
import type { Journal } from "../journal.js";

/** Whose pages are the app's, and where their troubles are told. */
export interface PageWatch {
  origin: string;
  journal: Journal;
}

/** A page that lacks one of these does not look or work as it should. */
const ASSETS = ["script", "stylesheet", "image", "font"];
/** How a request fails that the browser has cut off because its page is being left. */
const CUT_OFF = /^(TypeError: Failed to fetch|AbortError|AxiosError)/;

/**
 * Tells the journal of a page's uncaught errors and missing files. Returns a function after which the
 * scripts of the documents that are open at that moment are no longer heard.
 */
export function watchPage(page: Page, session: CDPSession, current: () => PageWatch | undefined): () => void {
  const originOfContext = new Map<number, string>();
  let isLeaving = false;
  const inApp = (text: string): string => text.replaceAll(current()?.origin ?? "\0", "");

  /** Undefined for a script of another site. A frame that a page has written itself has no origin of its own. */
  function watchOf(contextId: number): PageWatch | undefined {
    const [watch, origin] = [current(), originOfContext.get(contextId)];
    return origin === undefined || (origin.startsWith("http") && origin !== watch?.origin)
      ? undefined
      : watch;
  }

  session.on("Page.frameRequestedNavigation", () => {
    isLeaving = true;
  });
  session.on("Page.frameStoppedLoading", () => {
    isLeaving = false;
  });
  session.on("Runtime.executionContextCreated", ({ context }) => {
    originOfContext.set(context.id, context.origin);
    isLeaving = false;
  });
  session.on("Runtime.exceptionThrown", ({ exceptionDetails: details }) => {
    const watch = watchOf(details.executionContextId ?? 0);
    if (!watch) return;
    const { exception, stackTrace } = details;
    const shown = exception?.preview?.properties.map(({ name, value }) => `${name}: ${value}`).join(", ");
    const isError = exception?.subtype === "error";
    const trace = (isError && exception.description) || "";
    const headline = isError
      ? trace.replace(/\n {4}at .*/s, "")
      : exception?.type === "object" && shown
        ? `{ ${shown} }`
        : String(exception?.value ?? exception?.description);
    if (isLeaving && CUT_OFF.test(headline)) return;
    // An error that a framework catches and throws again still names the place where it was made.
    const [, madeIn, madeAt] = /\n {4}at .*?(https?:\/\/[^\s)]+):(\d+):\d+/.exec(trace) ?? [];
    const frame = stackTrace?.callFrames.find(({ url }) => url) ?? details;
    watch.journal.add({
      type: "exception",
      kind: "script",
      class: isError ? (exception.className ?? "Error") : "Error",
      message: inApp(`The page's script threw ${headline}`),
      file: inApp(madeIn ?? (frame.url || page.url())),
      line: madeAt ? Number(madeAt) : frame.lineNumber + 1,
      trace: inApp(trace),
    });
  });
  // A production build of Vue catches a component's error, and only logs it.
  session.on("Runtime.consoleAPICalled", ({ type, args, executionContextId }) => {
    if (type !== "error") return;
    const [logged] = args
      .map(({ value, description }) => description ?? value)
      .join(" ")
      .split("\n");
    const text = inApp(`The page logged an error: ${logged?.slice(0, 300)}`);
    watchOf(executionContextId)?.journal.add({ type: "warning", text });
  });
  page.on("response", (response) => {
    const [watch, url, status] = [current(), response.url(), response.status()];
    const kind = response.request().resourceType();
    if (!watch || status < 400 || !url.startsWith(`${watch.origin}/`) || url.endsWith("/favicon.ico")) return;
    const what = ASSETS.includes(kind) ? kind : response.request().isNavigationRequest() ? "" : "request for";
    // The journal has each bridge call and event already, with its cause.
    if (what && !url.includes("/_native/api/"))
      watch.journal.add({ type: "warning", text: `The page's ${what} ${inApp(url)} got status ${status}.` });
  });
  return () => originOfContext.clear();
}
