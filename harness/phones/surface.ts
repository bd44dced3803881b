import type { AttachedFile, FieldValue, Outcome, Search } from "../core/pageProtocol.js";

/** What a test reads and touches: a page, or a native screen. Each method makes one try. */
export interface Surface {
  /** Changes when a new document loads, or a link opens a native screen. */
  readonly id: string;
  /** The path and query in the app, or the whole address of a page on another site. */
  readonly route: string;
  readonly status?: number;
  readonly isNative: boolean;
  /** Undefined if the page went away while it was being read. */
  text(): Promise<string | undefined>;
  tap(search: Search): Promise<Outcome>;
  setField(search: Search, value: FieldValue, files: AttachedFile[] | null): Promise<Outcome>;
  /** Goes to a route. Resolves with true if a surface with another id is yet to come. */
  open(route: string): Promise<boolean>;
  /** Resolves with false if there is nothing to go back to. Unset where the system takes the Back button. */
  back?(): Promise<boolean>;
  /** Unset where nothing has CSS selectors. */
  useSelector?(action: "read" | "click" | "fill", selector: string, value: string): Promise<Outcome>;
}
