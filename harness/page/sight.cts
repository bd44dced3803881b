import { hasLayout, holds, lineOf, parentOf, stackAt, styleOf } from "./dom.cjs";

// What a person can see of a page. Whatever scrolling would bring into view counts as seen.

export interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

/** Text for screen readers is clipped to one pixel. */
const MIN_PIXELS = 1.5;
const MIN_OPACITY = 0.05;
const SIDES = [
  { start: "left", end: "right", overflow: "overflowX", scrolled: "scrollLeft", extent: "scrollWidth" },
  { start: "top", end: "bottom", overflow: "overflowY", scrolled: "scrollTop", extent: "scrollHeight" },
] as const;

const boxOf = ({ left, top, right, bottom }: Box): Box => ({ left, top, right, bottom });
export const hasArea = (box: Box): boolean =>
  box.right - box.left > MIN_PIXELS && box.bottom - box.top > MIN_PIXELS;

export function screenOf({ defaultView }: Document): Box {
  return { left: 0, top: 0, right: defaultView?.innerWidth ?? 0, bottom: defaultView?.innerHeight ?? 0 };
}

export function overlap(one: Box, other: Box): Box {
  const [left, top] = [Math.max(one.left, other.left), Math.max(one.top, other.top)];
  return { left, top, right: Math.min(one.right, other.right), bottom: Math.min(one.bottom, other.bottom) };
}

export function alphaOf(colour: string): number {
  const alpha = /^rgba\(.*, ([\d.]+)\)$|\/ ([\d.]+)\)$/.exec(colour);
  return colour === "transparent" ? 0 : Number(alpha?.[1] ?? alpha?.[2] ?? 1);
}

const opacityOf = (element: Element): number =>
  lineOf(element).reduce((all, each) => all * Number(styleOf(each).opacity || 1), 1);

/** Whether an element draws nothing, and nor does anything inside it. */
export function isBlank(element: Element, style = styleOf(element)): boolean {
  if (element.matches("head, script, style, template, noscript") || style.display === "none") return true;
  if (!hasLayout(element.ownerDocument) && element.hasAttribute("hidden")) return true;
  const isClippedAway =
    /^(inset\((50|100)%\)|circle\(0(px|%))/.test(style.clipPath) ||
    /^rect\((?:[01]px,? ?){4}\)/.test(style.clip);
  return isClippedAway || style.contentVisibility === "hidden" || Number(style.opacity || 1) < MIN_OPACITY;
}

/** The element whose overflow can clip this one. Null stands for the page, and undefined for the screen. */
function containerOf(element: Element): Element | null | undefined {
  const { position } = styleOf(element);
  if (position !== "absolute" && position !== "fixed") return parentOf(element);
  const isOnTop = element.matches("dialog, [popover]");
  const container = lineOf(isOnTop ? null : parentOf(element)).find((each) => {
    const { transform, translate, filter, position: own } = styleOf(each);
    return (
      [transform, translate, filter].some((value) => value && value !== "none") ||
      (position === "absolute" && own !== "static")
    );
  });
  return container ?? (position === "fixed" ? undefined : null);
}

/** What `frame` lets through of `box`. Along a side that scrolls, that is the whole frame or nothing. */
function clipped(
  box: Box,
  frame: Box,
  scroller: Element,
  style: Pick<CSSStyleDeclaration, "overflowX" | "overflowY" | "direction">,
): Box {
  const seen = boxOf(box);
  for (const { start, end, overflow, scrolled, extent } of SIDES) {
    if (style[overflow] === "visible") continue;
    const scrolls = /auto|scroll/.test(style[overflow]);
    // Content that flows from right to left, or from the bottom up, scrolls by negative amounts.
    const isReversed =
      (start === "left" && style.direction === "rtl") ||
      styleOf(scroller).flexDirection === (start === "left" ? "row-reverse" : "column-reverse");
    const origin = (isReversed ? frame[end] - scroller[extent] : frame[start]) - scroller[scrolled];
    const [from, to] = scrolls ? [origin, origin + scroller[extent]] : [frame[start], frame[end]];
    [seen[start], seen[end]] = [Math.max(box[start], from), Math.min(box[end], to)];
    if (scrolls && seen[end] - seen[start] > MIN_PIXELS)
      [seen[start], seen[end]] = [frame[start], frame[end]];
  }
  return seen;
}

/** Whether some of `box`, which lies in `inside`, is on the screen or can be scrolled there. */
function isInReach(box: Box, inside: Element | null | undefined, document: Document): boolean {
  const { documentElement: root, body } = document;
  // The overflow of the root, or else of the body, applies to the screen.
  const outermost = styleOf(root).overflow === "visible" && body ? body : root;
  let [seen, container] = [box, inside];
  for (; container && hasArea(seen); container = containerOf(container)) {
    const style = styleOf(container);
    if (container === root || container === outermost || /^(inline|contents)$/.test(style.display)) continue;
    seen = clipped(seen, container.getBoundingClientRect(), container, style);
  }
  if (!hasArea(seen)) return false;
  if (container === undefined) return hasArea(overlap(seen, screenOf(document)));
  const { overflowX, overflowY, direction } = styleOf(outermost);
  const scrolling = (overflow: string): string => (overflow === "visible" ? "auto" : overflow);
  const style = { overflowX: scrolling(overflowX), overflowY: scrolling(overflowY), direction };
  return hasArea(clipped(seen, screenOf(document), document.scrollingElement ?? root, style));
}

/** Whether the text has the colour of its ground. Text that may lie over a picture or another box is let be. */
function blendsIn(element: Element, colour: string): boolean {
  for (const each of lineOf(element)) {
    const { backgroundColor, backgroundImage, position, display } = styleOf(each);
    if (backgroundImage !== "none") return false;
    if (alphaOf(backgroundColor) > 0) return backgroundColor === colour;
    if (position !== "static" || display === "grid") return false;
  }
  return (
    colour === "rgb(255, 255, 255)" &&
    styleOf(element).colorScheme === "normal" &&
    !element.ownerDocument.defaultView?.frameElement
  );
}

function isInked(element: Element, style: CSSStyleDeclaration): boolean {
  const colour = style.webkitTextFillColor || style.color;
  if (
    element.closest("svg") ||
    style.textShadow !== "none" ||
    Number.parseFloat(style.webkitTextStrokeWidth) > 0
  )
    return true;
  if (alphaOf(colour) < MIN_OPACITY)
    return lineOf(element).some((each) => styleOf(each).backgroundClip === "text");
  return !blendsIn(element, colour);
}

/** The opaque layer over the middle of the screen that hides all that is beneath it, such as a splash screen. */
export function screenCoverOf(document: Document): Element | undefined {
  if (!hasLayout(document)) return undefined;
  const screen = screenOf(document);
  return stackAt(document, screen.right / 2, screen.bottom / 2).find((element) => {
    const { position, backgroundColor } = styleOf(element);
    const { left, top, right, bottom } = overlap(element.getBoundingClientRect(), screen);
    const fills = right - left >= screen.right * 0.95 && bottom - top >= screen.bottom * 0.95;
    return fills && /fixed|absolute/.test(position) && alphaOf(backgroundColor) * opacityOf(element) > 0.98;
  });
}

/** Undefined where no test can tell: off the screen, or for an element that takes no touches. */
export function liesUnder(cover: Element, element: Element, box: Box): boolean | undefined {
  if (holds(cover, element)) return false;
  const seen = overlap(box, screenOf(element.ownerDocument));
  if (!hasArea(seen) || styleOf(element).pointerEvents === "none") return undefined;
  const stack = stackAt(element.ownerDocument, (seen.left + seen.right) / 2, (seen.top + seen.bottom) / 2);
  if (!stack.includes(cover)) return undefined;
  if (stack.slice(0, stack.indexOf(cover)).some((each) => holds(element, each))) return false;
  return (
    stack.includes(element) || element.closest("[inert]") !== null || cover.matches("dialog") || undefined
  );
}

/** Where a person can see some of this text, if anywhere. Its element must not be blank. */
export function seenBoxOfText(text: Text, element: Element, style: CSSStyleDeclaration): Box | undefined {
  const range = text.ownerDocument.createRange();
  range.selectNodeContents(text);
  const box = [...range.getClientRects()].find((each) => isInReach(each, element, text.ownerDocument));
  return box && isInked(element, style) ? box : undefined;
}

/** Whether the element takes up room that a person can scroll to. It may be transparent or covered. */
export function takesRoom(element: Element): boolean {
  const { ownerDocument: document } = element;
  const frame = document === window.document ? null : document.defaultView?.frameElement;
  if ((frame && !isShown(frame)) || /hidden|collapse/.test(styleOf(element).visibility)) return false;
  if (!hasLayout(document)) return !lineOf(element).some((each) => isBlank(each));
  const isFolded = lineOf(element).some(
    (each) => parentOf(each)?.matches("details:not([open])") && !each.matches("summary"),
  );
  if (isFolded) return false;
  const isBoxless = styleOf(element).display === "contents";
  return (
    [...element.getClientRects()].some((box) => isInReach(box, containerOf(element), document)) ||
    ((isBoxless || element.getClientRects().length > 0) && [...element.children].some(takesRoom))
  );
}

export const isShown = (element: Element): boolean =>
  takesRoom(element) && !lineOf(element).some((each) => isBlank(each));
