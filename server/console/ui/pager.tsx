import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { changeQuery, useAddress } from "../data/address.js";
import { withQuery } from "../data/api.js";
import { type Polled, usePolled } from "../data/hooks.js";
import { Button } from "./fields.js";

/**
 * Polls one page of the list in the answer's field `items`, and returns the buttons to the other pages. The
 * address holds the cursors that led here. A page that has become empty makes way for the one before.
 */
export function usePaged<Data extends { next: string | null }>(
  path: string,
  items: keyof Data,
  query: Record<string, string | number>,
  everyMs: number,
): { page: Polled<Data>; pager: JSX.Element } {
  const cursors = useAddress().query.get("pages")?.split(" ") ?? [];
  const page = usePolled<Data>(withQuery(path, { ...query, cursor: cursors.at(-1) }), everyMs);
  const previous = { pages: cursors.slice(0, -1).join(" ") };
  const list = page.data?.[items];
  const isPastEnd = cursors.length > 0 && Array.isArray(list) && list.length === 0;
  useEffect(() => {
    if (isPastEnd) changeQuery(previous, "replace");
  }, [isPastEnd, previous.pages]);
  const next = page.data?.next;
  const pager = (
    <div class="cluster end">
      {cursors.length > 0 && <Button onClick={() => changeQuery(previous)}>Previous</Button>}
      {next && <Button onClick={() => changeQuery({ pages: [...cursors, next].join(" ") })}>Next</Button>}
    </div>
  );
  return { page: isPastEnd ? { refresh: page.refresh } : page, pager };
}
