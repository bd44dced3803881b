import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { TabCommand } from "../../phone/shapes.js";
import { call, linesOf } from "../data/api.js";
import { Button } from "../ui/fields.js";

/** The app can open no window, save no file, and never move the console to another address. */
const SANDBOX = "allow-scripts allow-same-origin allow-forms allow-modals";

const PING_MS = 300;
/** Chromium keeps a removed frame's process for about three seconds, and would give it the next frame. */
const PROCESS_LINGERS_MS = 5_000;

const pause = (ms: number): Promise<undefined> => new Promise((resolve) => setTimeout(resolve, ms));

/** Resolves once a new frame can no longer land in a process that this one's endless script holds. */
async function removeFrame(frame: HTMLIFrameElement, appOrigin: string): Promise<void> {
  const signal = AbortSignal.timeout(PING_MS);
  const answered = new Promise((resolve) =>
    addEventListener("message", ({ origin }) => origin === appOrigin && resolve(true), { signal }),
  );
  frame.contentWindow?.postMessage(
    { type: "evaluate", id: 0, expression: "0" } satisfies TabCommand,
    appOrigin,
  );
  const isAlive = await Promise.race([answered, pause(PING_MS)]);
  frame.remove();
  if (!isAlive) await pause(PROCESS_LINGERS_MS);
}

/** Shows the app's page in `box`, and passes the phone's commands to it, until the phone shows it elsewhere. */
async function showApp(box: HTMLElement, signal: AbortSignal): Promise<void> {
  let [tab, appOrigin] = ["", ""];
  let frame: HTMLIFrameElement | undefined;
  let sending: Promise<unknown> = Promise.resolve();
  // One at a time, so that reports keep their order. The page tells of an outage by itself.
  const report = (body: object): void => {
    sending = sending.then(() => call("POST", `/v1/phone/tabs/${tab}`, { body }).catch(() => {}));
  };
  addEventListener("message", ({ origin, data }) => origin === appOrigin && report(data), { signal });
  function newFrame(src: string): HTMLIFrameElement {
    const parts = { title: "The app", src, sandbox: SANDBOX, allow: "clipboard-read; clipboard-write" };
    const made = Object.assign(document.createElement("iframe"), parts);
    made.addEventListener("load", () => report({ type: "loaded" }));
    return box.appendChild(made);
  }
  for await (const command of linesOf<TabCommand>("/v1/phone/tabs", { origin: location.origin }, signal)) {
    if (command.type === "attached") tab = command.id;
    else if (command.type === "evaluate") frame?.contentWindow?.postMessage(command, appOrigin);
    else if (command.type === "load") {
      appOrigin = new URL(command.url).origin;
      if (frame) frame.src = command.url;
      else frame = newFrame(command.url);
    } else if (frame) {
      await removeFrame(frame, appOrigin);
      frame = undefined;
    }
  }
}

/** The app's own document. It stays while the app is in the background, as a phone's WebView does. */
export function AppFrame({ isWithinReach }: { isWithinReach: boolean }): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  const [round, setRound] = useState(0);
  const [endedRound, setEndedRound] = useState<number>();
  useEffect(() => {
    const [left, own] = [new AbortController(), box.current as HTMLElement];
    void showApp(own, left.signal)
      .catch(() => {})
      .then(() => {
        left.abort();
        own.replaceChildren();
        setEndedRound(round);
      });
    return () => left.abort();
  }, [round]);
  return (
    <div class="handset-app" inert={!isWithinReach}>
      <div ref={box} />
      {endedRound === round && (
        <p class="handset-elsewhere">
          The app is shown in another tab, or to a script.
          <Button onClick={() => setRound(round + 1)}>Show it here</Button>
        </p>
      )}
    </div>
  );
}
