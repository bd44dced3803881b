import type { PageActions } from "../core/pageProtocol.js";
import { listen, reply, send } from "./listener.cjs";
import { click, fill, read } from "./selectors.cjs";
import { setField } from "./setField.cjs";
import { readPage, textOf } from "./shownText.cjs";
import { tap } from "./tap.cjs";

/** Leaves after the answer, since a driver may lose the answer of a page that is unloading. */
function visit(route: string, appOrigin: string): boolean {
  const isInApp = location.href.startsWith(`${appOrigin}/`);
  const { href } = new URL(route, isInApp ? location.href : `${appOrigin}/`);
  setTimeout(() => location.assign(href), 0);
  return !href.includes("#") || href.split("#")[0] !== location.href.split("#")[0];
}

function back(): boolean {
  const canGoBack = window.navigation?.canGoBack ?? history.length > 1;
  if (canGoBack) setTimeout(() => history.back(), 0);
  return canGoBack;
}

const text = (): string => textOf(readPage(), document.documentElement);

export const actions: PageActions = {
  listen,
  send,
  reply,
  visit,
  back,
  text,
  read,
  click,
  fill,
  tap,
  setField,
};
