import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Overview } from "../../queues/overview.js";
import type { Setup } from "../routes/console.js";
import { ReadOnly } from "./data/access.js";
import { useAddress } from "./data/address.js";
import { setApiKey } from "./data/apiKey.js";
import { type Loadable, usePolled } from "./data/hooks.js";
import { DevicesPage } from "./devices/page.js";
import { InboxPage } from "./inbox/page.js";
import { LabPage } from "./lab/page.js";
import { PhonePage } from "./phone/page.js";
import { SendDetails } from "./sends/details.js";
import { type Draft, EMPTY_DRAFT } from "./sends/draft.js";
import { SendsPage } from "./sends/page.js";
import { useRates } from "./sends/ratePlot.js";
import { TagsPage } from "./tags/page.js";
import { Button, Segments } from "./ui/fields.js";
import { Icon } from "./ui/icon.js";
import { Badge } from "./ui/layout.js";
import { Loading } from "./ui/states.js";
import { applyTheme, storedTheme, THEMES } from "./ui/theme.js";
import { counted } from "./ui/wording.js";
import { UsersPage } from "./users/page.js";

const PAGE_NAMES = {
  sends: "Sends",
  users: "Users",
  devices: "Devices",
  phone: "Phone",
  inbox: "Inbox",
  tags: "Tags",
  lab: "Lab",
};
type PageId = keyof typeof PAGE_NAMES;

const SERVICE_PAGES: PageId[] = ["sends", "users", "devices", "inbox", "tags", "lab"];
const PHONE_PAGES: PageId[] = ["phone", "inbox"];

/** `#/sends/ID` is the page and what it shows. Any other address is the first page. */
function useRoute(pages: PageId[]): { page: PageId | undefined; item?: string } {
  const [, name, item] = /^\/(\w+)(?:\/([\w-]+))?$/.exec(useAddress().path) ?? [];
  return { page: pages.find((id) => id === name) ?? pages[0], item };
}

/** Leaves nothing for whoever signs in next. The draft goes with the shell, and the filters with the address. */
function signOut(): void {
  history.replaceState(null, "", location.pathname);
  setApiKey(null);
}

function Health({ status: { data, error } }: { status: Loadable<Overview> }): JSX.Element {
  if (error) return <Badge tone="bad">Unavailable</Badge>;
  if (!data) return <Badge>Connecting…</Badge>;
  return data.workers > 0 ? (
    <Badge tone="good">{counted(data.workers, "worker")}</Badge>
  ) : (
    <Badge tone="warn">No worker</Badge>
  );
}

interface SidebarProps {
  pages: PageId[];
  page: PageId | undefined;
  status: Loadable<Overview> | false;
}

function Sidebar({ pages, page, status }: SidebarProps): JSX.Element {
  return (
    <header class="sidebar">
      <p class="brand">
        <img src="/console/icon.svg" alt="" /> pushtap
      </p>
      <nav aria-label="Pages">
        {pages.map((id) => (
          <a key={id} href={`#/${id}`} aria-current={id === page ? "page" : undefined}>
            <Icon name={id} />
            {PAGE_NAMES[id]}
          </a>
        ))}
      </nav>
      <p class="health" role="status">
        {status && <Health status={status} />}
      </p>
    </header>
  );
}

function Footer({ version }: { version: string | undefined }): JSX.Element {
  const [theme, setTheme] = useState(storedTheme);
  useEffect(() => applyTheme(theme), [theme]);
  return (
    <footer class="spread">
      <p class="dim">
        pushtap {version} · <a href="/openapi.json">OpenAPI</a>
      </p>
      <div class="cluster">
        <Segments label="Theme" options={THEMES} value={theme} onChange={setTheme} />
        <Button onClick={signOut}>Sign out</Button>
      </div>
    </footer>
  );
}

export function Shell(): JSX.Element {
  const setup = usePolled<Setup>("/v1/setup", 10_000);
  const isPhone = setup.data?.phone === true;
  const isKnown = setup.data !== undefined || setup.error !== undefined;
  const pages = isPhone ? PHONE_PAGES : SERVICE_PAGES;
  const { page, item } = useRoute(isKnown ? pages : []);
  const status = usePolled<Overview>(isKnown && !isPhone ? "/v1/status" : undefined, 1_000);
  const rates = useRates(status.data, ({ projects }) =>
    projects.reduce((sum, { accepted, dead, failed }) => sum + accepted + dead + failed, 0),
  );
  const projects = status.data?.projects.map(({ name }) => name) ?? [];
  // The draft is kept here, so that it survives a visit to another page.
  const [draft, setDraft] = useState(EMPTY_DRAFT);
  const edit = (change: Partial<Draft>): void => setDraft((old) => ({ ...old, ...change }));
  const { label, emulator, version, readOnly = false } = setup.data ?? {};
  const banner = label ?? (emulator && "Simulated: messages go to the FCM emulator and reach no phone.");
  return (
    <div class="shell">
      <Sidebar pages={isKnown ? pages : []} page={page} status={!isPhone && status} />
      <div class="content">
        {banner && <aside class="banner">{banner}</aside>}
        <main>
          {readOnly && <p class="notice">This key may only read, so nothing can be sent or changed.</p>}
          <ReadOnly value={readOnly}>
            {page === "sends" &&
              (item ? (
                <SendDetails key={item} id={item} />
              ) : (
                <SendsPage status={status} rates={rates} projects={projects} draft={draft} edit={edit} />
              ))}
            {page === "users" && <UsersPage />}
            {page === "devices" && <DevicesPage projects={projects} />}
            {!page && <Loading />}
            {page === "phone" && <PhonePage />}
            {page === "inbox" && <InboxPage />}
            {page === "tags" && <TagsPage setup={setup} />}
            {page === "lab" && <LabPage setup={setup} />}
          </ReadOnly>
        </main>
        <Footer version={version} />
      </div>
    </div>
  );
}
