import { constants } from "node:os";

/** npm and npx pass on a Ctrl-C that the terminal has already sent to the whole process group. */
const ECHO_WINDOW_MS = 500;

/** The exit code of a command that Ctrl-C left unfinished, as a shell gives it. */
export const INTERRUPTED = 130;

/** Aborts on the first Ctrl-C or SIGTERM, so that a command can finish cleanly. A second one exits at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  let firstAt = 0;
  for (const signal of ["SIGINT", "SIGTERM"] as const) {
    process.on(signal, () => {
      firstAt ||= Date.now();
      if (Date.now() - firstAt > ECHO_WINDOW_MS) process.exit(128 + constants.signals[signal]);
      controller.abort();
    });
  }
  return controller.signal;
}

export function whenAborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    else signal.addEventListener("abort", () => resolve(), { once: true });
  });
}
