import { z } from "zod";
import {
  openVirtualPhone,
  prepareBuild,
  updateTo,
  type VirtualPhone,
  type VirtualPhoneOptions,
} from "../../harness/simulated/virtualPhone.js";
import { USER_AGENTS } from "../../simulators/phone/browser/launch.js";
import { jsonOrUndefined } from "../../src/jsonOrUndefined.js";
import { assemble } from "../../src/process/assemble.js";
import { AppProxy } from "./appProxy.js";
import { SharedWebView } from "./sharedWebView.js";

/** The calls that hand their `url` to another app. */
const OPENS_ANOTHER_APP = /^(Browser\.Open|Share\.Url)/;

const callSchema = z.object({ method: z.string(), params: z.unknown().optional() });

/** A virtual phone whose page a person can have in the console. */
export interface HandPhone extends VirtualPhone {
  webView: SharedWebView;
  /** The address that the app has handed to another app, until the person comes back. */
  outside: { url?: string };
  /** Where a reload that is under way, or that failed, was to open the app. */
  reopening?: { route?: string };
  /** Installs the code and the plugins that the app has now. */
  update(): Promise<void>;
}

export function openHandPhone(options: VirtualPhoneOptions & { appPort: number }): Promise<HandPhone> {
  return assemble(async (onClose, close) => {
    const proxy = await AppProxy.listen(options.appPort);
    onClose(() => proxy.close());
    let webView!: SharedWebView;
    const phone = await openVirtualPhone({
      ...options,
      origin: proxy.origin,
      webViewIn(browser) {
        webView = new SharedWebView(browser, proxy);
        return webView;
      },
    });
    onClose(phone.close);
    const { app, bridge, device, journal } = phone;
    const outside: HandPhone["outside"] = {};
    journal.subscribe((entry) => {
      if (entry.type !== "call" || !OPENS_ANOTHER_APP.test(entry.method) || entry.result === null) return;
      outside.url = Object(entry.params).url?.toString();
    });
    proxy.serve({
      userAgent: USER_AGENTS[options.platform],
      server: () => app.php.pages.ready().then(() => app.php.serverOrigin),
      consoleOrigin: () => webView.tab?.origin,
      pageScript: () => webView.pageScript(device.parts.network.isOffline),
      onLeaving(url) {
        webView.tab?.stopWaiting();
        if (device.opens(url)) return device.later(() => device.launch(url));
        outside.url = url;
        journal.log(`Left the app for ${url}`);
      },
      onFailure(path, status, body) {
        // NativePHP's route turns down a function that the build lacks, without asking the bridge.
        const call = callSchema.safeParse(jsonOrUndefined(body)).data;
        if (call && !bridge.can(call.method)) void bridge.call(call.method, call.params);
        // The headless browser tells of its own requests, and the journal has each bridge call and event already.
        if (webView.tab && !/^\/(_native\/api\/|favicon\.ico|\.well-known\/)/.test(path))
          journal.add({ type: "warning", text: `The page's request for ${path} got status ${status}.` });
      },
    });
    const update = async (): Promise<void> =>
      updateTo(await prepareBuild(options.appFolder, options.environment), phone);
    return { ...phone, webView, outside, update, close };
  });
}

/** The path and query of the app's page. */
export function routeOf({ webView, app }: HandPhone): string | undefined {
  return webView.url?.slice(app.php.origin.length);
}
