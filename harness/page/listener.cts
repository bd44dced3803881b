// How the lab hears a page that it reaches through Appium. Every function answers at once, because
// asynchronous scripts are unreliable over iOS's inspector.

interface Heard {
  id: string;
  at: number;
  name?: string;
  payload?: unknown;
  verdict?: string;
  isPosted?: boolean;
  /** Set for an uncaught error, in place of a name. */
  thrown?: { class: string; message: string; file: string; line: number; trace?: string };
}

/** What was heard just before a navigation outlives the document under this key. */
const STORED = "__pushtap";

const newId = (): string => Math.random().toString(36).slice(2);
const documentId = newId();
const replies = new Map<string, { status: number; body: string } | null>();
let heard: Heard[] | undefined;

function save(): void {
  try {
    sessionStorage.setItem(STORED, JSON.stringify(heard));
  } catch {
    // A page may have no storage.
  }
}

function restore(): Heard[] {
  try {
    const stored: Heard[] = JSON.parse(sessionStorage.getItem(STORED) ?? "[]");
    return stored.map((entry) => ({ verdict: "unknown", ...entry }));
  } catch {
    return [];
  }
}

function note(entry: Omit<Heard, "id" | "at">): void {
  heard?.push({ id: newId(), at: Date.now(), ...entry });
  save();
}

function noteError(error: unknown, file = location.href, line = 0): void {
  const { name = "Error", stack } = Object(error) as Partial<Error>;
  const [, madeIn = file, madeAt = line] = /(\w+:\/\/[^\s)]+):(\d+):\d+/.exec(stack ?? "") ?? [];
  const place = { file: madeIn.replace(`${location.protocol}//${location.host}`, ""), line: Number(madeAt) };
  note({
    verdict: "unknown",
    thrown: { class: name, message: `The page's script threw ${error}`, ...place, trace: stack },
  });
}

/** The shell posts each event to PHP, whose answer says whether the event was dispatched. */
function watchPosts(): void {
  const shellFetch = window.fetch;
  window.fetch = (url, init) => {
    const answer = shellFetch.call(window, url, init);
    const isOpen = ({ name, isPosted }: Heard): boolean =>
      !isPosted && String(init?.body).includes(JSON.stringify(name));
    const entry = String(url).includes("/_native/api/events")
      ? heard?.filter((each) => each.name && isOpen(each)).pop()
      : undefined;
    if (!entry) return answer;
    entry.isPosted = true;
    void answer
      .then(async (response) => {
        if (!response.ok) return "crashed";
        return (await response.clone().json()).success ? "dispatched" : "refused";
      })
      .catch(() => "unknown")
      .then((verdict) => {
        entry.verdict = verdict;
        save();
      });
    return answer;
  };
}

function startListening(): Heard[] {
  document.addEventListener("native-event", (event) => {
    const { event: name, payload } = (event as CustomEvent).detail ?? {};
    note({ name: String(name), payload });
  });
  let isLeaving = false;
  window.addEventListener("beforeunload", () => {
    isLeaving = true;
  });
  // An event without an error is a notice, or comes from another site's script, of which it tells nothing.
  window.addEventListener(
    "error",
    ({ error, filename, lineno }) => error && noteError(error, filename, lineno),
  );
  // The browser cuts off the requests of a page that is being left.
  window.addEventListener("unhandledrejection", ({ reason }) => isLeaving || noteError(reason));
  watchPosts();
  return restore();
}

/** Starts to listen if this document does not yet, and hands over what it heard. It then forgets `settled`. */
export function listen(settled: string[], needsShell: boolean): object | null {
  if (location.protocol === "about:" || document.readyState !== "complete") return null;
  if (needsShell && !("Native" in window)) return null;
  const isNew = !heard;
  const all = heard ?? startListening();
  heard = all.filter(({ id }) => !settled.includes(id));
  save();
  const [load] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  const isLoadedUrl = load?.name.split("#")[0] === location.href.split("#")[0];
  return {
    id: documentId,
    isNew,
    url: location.href,
    status: (isLoadedUrl && load?.responseStatus) || undefined,
    heard: heard.map(({ at, ...entry }) => ({ ...entry, ageMs: Date.now() - at })),
  };
}

export function send(id: string, path: string, body: string): null {
  const headers = {
    Accept: "application/json",
    "Content-Type": "application/json",
    "X-Requested-With": "XMLHttpRequest",
  };
  replies.set(id, null);
  void fetch(path, body ? { method: "POST", headers, body } : { headers })
    .then(async (response) => ({ status: response.status, body: await response.text() }))
    .catch((error: unknown) => ({ status: 0, body: String(error) }))
    .then((answer) => replies.set(id, answer));
  return null;
}

export function reply(id: string): { status: number; body: string } | null {
  return replies.has(id)
    ? (replies.get(id) ?? null)
    : { status: 0, body: "the page was left before the reply came" };
}
