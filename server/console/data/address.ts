import { useEffect, useState } from "preact/hooks";

/** The console's address is `#/page/item?filters`, so that Back, a reload and a link all keep what is shown. */
export interface Address {
  path: string;
  query: URLSearchParams;
}

function currentAddress(): Address {
  const [path = "", query] = location.hash.slice(1).split(/\?(.*)/);
  return { path, query: new URLSearchParams(query) };
}

export function useAddress(): Address {
  const [, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = (): void => setHash(location.hash);
    addEventListener("hashchange", follow);
    follow();
    return () => removeEventListener("hashchange", follow);
  }, []);
  return currentAddress();
}

/** Sets parameters of the address, and removes the empty ones. `replace` adds no step to the browser's history. */
export function changeQuery(changes: Record<string, string>, how: "assign" | "replace" = "assign"): void {
  const { path, query } = currentAddress();
  for (const [name, value] of Object.entries(changes)) {
    if (value) query.set(name, value);
    else query.delete(name);
  }
  location[how](`#${path || "/"}${query.size > 0 ? `?${query}` : ""}`);
}

/** A filter that is kept in the address. Changing it goes back to the first page of its list. */
export function useAddressState(name: string): [string, (value: string) => void] {
  return [useAddress().query.get(name) ?? "", (value) => changeQuery({ [name]: value, pages: "" })];
}
