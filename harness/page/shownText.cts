import { childrenOf, hasLayout, isElement, styleOf } from "./dom.cjs";
import { type Box, isBlank, isShown, liesUnder, screenCoverOf, seenBoxOfText } from "./sight.cjs";

/** A run of text, or the number of line breaks that must stand at this place. */
type Piece = string | number;

/** What a page shows, and which stretch of it each element holds. */
export interface Reading {
  pieces: Piece[];
  spans: Map<Element, [from: number, to: number]>;
  /** Text beneath a layer that fills the screen is read too. A tap on it can then name that layer. */
  seesThrough: boolean;
}

/** Elements whose children are not drawn as text. */
const REPLACED = "input, select, textarea, iframe, canvas, video, audio, object, progress, meter";

/** On a native screen a field is the label of its own content. */
export const isNativeScreen = (): boolean => document.documentElement.hasAttribute("data-native-screen");

function transformed(text: string, { textTransform, whiteSpace }: CSSStyleDeclaration): string {
  const spaced = /^(pre|break)/.test(whiteSpace) ? text : text.replace(/[ \t\r\n]+/g, " ");
  if (textTransform === "uppercase") return spaced.toUpperCase();
  if (textTransform === "lowercase") return spaced.toLowerCase();
  return textTransform === "capitalize"
    ? spaced.replace(/(^|\s)\p{Ll}/gu, (first) => first.toUpperCase())
    : spaced;
}

/** What a person typed is no sign that the app has taken it, so a page's fields show only their own words. */
function wordsOfField(element: Element): string {
  const { type, value, placeholder } = element as HTMLInputElement;
  if (element.localName === "select") {
    const { size, multiple, options } = element as HTMLSelectElement;
    return [...options]
      .flatMap((option) => (option.selected || multiple || size > 1 ? option.textContent : []))
      .join("\n");
  }
  if (/^(button|submit|reset)$/.test(type)) return value;
  if (!isNativeScreen() || /^(checkbox|radio|range|file)$/.test(type)) return "";
  return (value ? type !== "password" && value : placeholder) || "";
}

/** A sandboxed frame cannot be read, but the document that the page gave it can. */
function documentIn(frame: HTMLIFrameElement): Document | null {
  return (
    frame.contentDocument ??
    (frame.srcdoc ? new DOMParser().parseFromString(frame.srcdoc, "text/html") : null)
  );
}

function readDocument(document: Document, reading: Reading): void {
  const { pieces, spans } = reading;
  const isLaidOut = hasLayout(document);
  const cover = reading.seesThrough ? undefined : screenCoverOf(document);
  const [covered, unsure]: [number[], number[]] = [[], []];

  function add(text: string, element: Element, box: Box | undefined): void {
    const isUnder = cover && box ? liesUnder(cover, element, box) : false;
    if (isUnder !== false) (isUnder ? covered : unsure).push(pieces.length);
    pieces.push(text);
  }

  function readText(node: Text, element: Element, style: CSSStyleDeclaration): void {
    if (/hidden|collapse/.test(style.visibility)) return;
    const needsRoom = isLaidOut && node.data.trim() !== "";
    const box = needsRoom ? seenBoxOfText(node, element, style) : undefined;
    if (box || !needsRoom) add(transformed(node.data, style), element, box);
  }

  function readElement(element: Element): void {
    const style = styleOf(element);
    if (isBlank(element, style)) return;
    const display = style.display || (element.matches("div, p, li, tr, h1, h2, h3") ? "block" : "inline");
    const isInLine = /^(inline|contents|ruby|table-cell)/.test(display) && !element.matches("iframe, select");
    const breaks = element.localName === "p" ? 2 : Number(!isInLine);
    if (display === "table-cell" && element.previousElementSibling) pieces.push("\t");
    const from = pieces.push(breaks);
    if (element.localName === "br") pieces.push("\n");
    else if (!element.matches(REPLACED)) {
      for (const child of childrenOf(element)) {
        if (isElement(child)) readElement(child);
        else if (child.nodeType === 3) readText(child as Text, element, style);
      }
    } else if (isShown(element)) {
      const inner = element.localName === "iframe" && documentIn(element as HTMLIFrameElement);
      const box = element.getBoundingClientRect();
      if (!inner) add(wordsOfField(element), element, box);
      else if (!(cover && liesUnder(cover, element, box))) readDocument(inner, reading);
    }
    spans.set(element, [from, pieces.length]);
    pieces.push(breaks);
  }

  if (document.documentElement) readElement(document.documentElement);
  // A layer that hides text on the screen stays in front of the rest when the page scrolls.
  for (const index of covered.length > 0 ? [...covered, ...unsure] : []) pieces[index] = "";
}

export function readPage(seesThrough = false): Reading {
  const reading: Reading = { pieces: [], spans: new Map(), seesThrough };
  readDocument(document, reading);
  return reading;
}

/** The text that an element shows, in the lines that `innerText` would give. */
export function textOf({ pieces, spans }: Reading, element: Element): string {
  let [text, breaks] = ["", 0];
  for (const piece of pieces.slice(...(spans.get(element) ?? [0, 0]))) {
    if (typeof piece === "number") {
      breaks = Math.max(breaks, piece);
      continue;
    }
    const atEdge = breaks > 0 || text === "" || /[ \n\t]$/.test(text.slice(-1));
    const run = atEdge ? piece.replace(/^ (?! )/, "") : piece;
    if (run === "") continue;
    if ((breaks > 0 || /^[\n\t]/.test(run)) && text.endsWith(" ")) text = text.slice(0, -1);
    text += (text === "" ? "" : "\n".repeat(breaks)) + run;
    breaks = 0;
  }
  return text.endsWith(" ") ? text.slice(0, -1) : text;
}
