/** A session on a WebDriver server at 127.0.0.1. */
export interface WebDriverSession {
  port: number;
  sessionId: string;
}

/** What renders an app's WebView. */
export interface WebEngine {
  /** Set for an engine that takes every WebDriver command. */
  session?(): Promise<WebDriverSession>;
  load(url: string): Promise<void>;
  /** Runs a function body, as WebDriver's Execute Script does. */
  run(script: string, args: unknown[]): Promise<unknown>;
  /** As `run`, but it waits for the promise that the script returns, however long that takes. */
  start?(script: string, args: unknown[]): Promise<unknown>;
  /** A PNG of the page, in base64. */
  screenshot?(): Promise<string>;
  /** Stops the page's timers, so that it does nothing more by itself. */
  quieten?(): Promise<void>;
  /** Tells the page, through `navigator.onLine`. The app decides which of its requests fail. */
  setOffline?(isOffline: boolean): Promise<void>;
  /** Drops the page and its session storage, as the end of the app's process does. */
  discard(): Promise<void>;
  close(): Promise<void>;
}
