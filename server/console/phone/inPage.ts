import type { PageSettings, TabCommand, TabReport } from "../../phone/shapes.js";

// Runs at the start of each of the app's documents under lab:phone. It is served as a classic script, so it
// imports nothing but types.

const ROUTE_CHECK_MS = 200;

const isForeign = (url: string): boolean => {
  const { protocol, origin } = new URL(url, location.href);
  return origin !== location.origin && !/^(about|blob|data|javascript):$/.test(protocol);
};

/** A phone hands other sites, new windows and downloads to another app, and the page stays. */
function stayInApp(): void {
  const leaveFor = (url: string | URL, event?: Event): null => {
    event?.preventDefault();
    navigator.sendBeacon("/_pushtap/leaving", new URL(url, location.href).href.slice(0, 2_000));
    return null;
  };
  window.open = (url = "") => leaveFor(url);
  function follow(event: Event, element: HTMLAnchorElement | HTMLFormElement, url: string): void {
    const target = element.getAttribute("target") ?? "";
    if (event.defaultPrevented) return;
    if (target === "_blank" || element.hasAttribute("download") || isForeign(url)) leaveFor(url, event);
    // On a phone the page is the top window itself.
    else if (/^_(top|parent)$/.test(target)) element.removeAttribute("target");
  }
  addEventListener("click", (event) => {
    const link = event.composedPath().find((each) => each instanceof HTMLAnchorElement);
    if (link?.href) follow(event, link, link.href);
  });
  addEventListener("submit", (event) => {
    const form = event.target as HTMLFormElement;
    follow(event, form, form.getAttribute("action") ?? "");
  });
  window.navigation?.addEventListener("navigate", (event) => {
    const { url } = event.destination;
    if (event.downloadRequest !== null || isForeign(url)) leaveFor(url, event);
  });
}

/** While the phone is offline, the page's scripts reach only the app's own PHP. */
function followNetwork(isOfflineAtFirst: boolean): void {
  let isOffline = isOfflineAtFirst;
  const isCutOff = (url: string): boolean =>
    isOffline && isForeign(url) && !document.documentElement.hasAttribute("data-native-screen");
  // No browser connects to this port, so the request fails as it does without a network.
  const nowhere = "http://127.0.0.1:1/";
  const [{ fetch }, { open }] = [window, XMLHttpRequest.prototype];
  Object.defineProperty(navigator, "onLine", { get: () => !isOffline });
  window.fetch = (target, ...rest) =>
    fetch(isCutOff(target instanceof Request ? target.url : `${target}`) ? nowhere : target, ...rest);
  XMLHttpRequest.prototype.open = function (method: string, url: string | URL, ...rest: unknown[]) {
    Reflect.apply(open, this, [method, isCutOff(`${url}`) ? nowhere : url, ...rest]);
  };
  for (const type of ["online", "offline"])
    addEventListener(type, ({ isTrusted }) => {
      if (!isTrusted) isOffline = type === "offline";
    });
}

function reportErrors(report: (report: TabReport) => void): void {
  function thrown(error: unknown, file = location.href, line = 0): void {
    const [, madeIn = file, madeAt = line] = /(https?:\/\/[^\s)]+):(\d+):\d+/.exec(Object(error).stack) ?? [];
    const message =
      error instanceof Object && !(error instanceof Error) ? JSON.stringify(error) : String(error);
    report({ type: "error", message, file: madeIn.replace(location.origin, ""), line: Number(madeAt) });
  }
  addEventListener("error", ({ error, message, filename, lineno }) =>
    thrown(error ?? message, filename, lineno),
  );
  addEventListener("unhandledrejection", ({ reason }) => thrown(reason));
}

/** Runs the phone's scripts, such as the one that hands the page an event, and tells where the page is. */
function serveConsole(consoleOrigin: string): void {
  const report = (message: TabReport): void => parent.postMessage(message, consoleOrigin);
  addEventListener("message", (event: MessageEvent<TabCommand>) => {
    const { origin, data: command } = event;
    if (origin !== consoleOrigin || command.type !== "evaluate") return;
    event.stopImmediatePropagation();
    const { id, expression } = command;
    new Promise((resolve) => resolve(new Function(`return ${expression}`)()))
      .then((value) => report({ type: "value", id, value }))
      .catch((error: unknown) => report({ type: "failure", id, message: String(error) }));
  });
  addEventListener("pagehide", () => report({ type: "unloading" }));
  let known = "";
  function checkRoute(): void {
    if (known !== location.href) report({ type: "moved", url: location.href });
    known = location.href;
  }
  checkRoute();
  setInterval(checkRoute, ROUTE_CHECK_MS);
  reportErrors(report);
}

/** A phone's scroll bar takes no room. */
function hideScrollBar(): void {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(":where(html) { scrollbar-width: none }");
  document.adoptedStyleSheets.push(sheet);
}

/** Returns true if this document is the app's page in a console. */
export function startInPage({ consoleOrigin, isNewProcess, isOffline }: PageSettings): boolean {
  document.currentScript?.remove();
  const isTopOfApp = consoleOrigin ? parent === top && parent !== window : parent === window;
  if (!isTopOfApp) return false;
  stayInApp();
  if (!consoleOrigin) return false;
  followNetwork(isOffline);
  hideScrollBar();
  if (isNewProcess) sessionStorage.clear();
  serveConsole(consoleOrigin);
  return true;
}
