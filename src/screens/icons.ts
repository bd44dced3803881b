import { createRequire } from "node:module";
import { type Css, h, type View } from "./view.js";

/** Apps also use the names of Apple's symbols. These are the common ones that Material's font spells otherwise. */
const ALIASES: Record<string, string> = {
  back: "arrow_back",
  bell: "notifications",
  bubble: "chat_bubble",
  calendar: "calendar_today",
  cart: "shopping_cart",
  checkmark: "check",
  clock: "schedule",
  doc: "description",
  ellipsis: "more_horiz",
  envelope: "mail",
  gear: "settings",
  gearshape: "settings",
  heart: "favorite",
  house: "home",
  magnifyingglass: "search",
  minus: "remove",
  paperplane: "send",
  pencil: "edit",
  play: "play_arrow",
  plus: "add",
  qrcode: "qr_code",
  trash: "delete",
  user: "person",
  xmark: "close",
};

function ligatureOf(name: string): string {
  const known: object = createRequire(import.meta.url)("material-icons/_data/versions.json");
  const words = name.toLowerCase().split(/[._-]/);
  // `plus.circle.fill` falls back to `plus.circle`, and then to `plus`.
  const guesses = words.map((_, dropped) => words.slice(0, words.length - dropped).join("_"));
  const spelt = guesses.map((guess) => (Object.hasOwn(ALIASES, guess) ? ALIASES[guess] : guess));
  return spelt.find((guess = "") => Object.hasOwn(known, guess)) ?? "radio_button_unchecked";
}

/** The style sheet draws the glyph, so that an icon's name never counts as text on the screen. */
export function icon(name: string, style: Css = {}): View | undefined {
  return name ? h("span.icon", { attributes: { "data-icon": ligatureOf(name) }, style }) : undefined;
}

export function iconButton(name: string, label: string, parts: Partial<View>): View {
  const attributes = { "aria-label": label, title: label, ...parts.attributes };
  return h("button.plain", { ...parts, attributes }, icon(name));
}
