import type { Outcome, Point } from "../core/pageProtocol.js";
import { describe, fire, hasLayout, holds, lineOf, stackAt, styleOf } from "./dom.cjs";
import { type Box, hasArea, isShown, overlap, screenOf, takesRoom } from "./sight.cjs";

// Whether a finger can get at an element, and what happens when it does.

/** An element within reach, with the topmost element at the point where a finger would land. */
export interface Spot extends Point {
  hit: Element;
}

/** The middle first. A badge or a rounded corner may take some of the other places. */
const PLACES = [0.5, 0.25, 0.75].flatMap((x) => [0.5, 0.25, 0.75].map((y) => ({ x, y })));

export const labelsOf = (element: Element): Element[] => [...((element as HTMLInputElement).labels ?? [])];

function boxesOf(element: Element): Box[] {
  const own = [...element.getClientRects()].filter(hasArea);
  return own.length > 0 ? own : [...element.children].flatMap(boxesOf);
}

function isMoving(element: Element): boolean {
  const line = lineOf(element);
  return element.ownerDocument.getAnimations().some((animation) => {
    const effect = animation.effect as KeyframeEffect | null;
    const ends = Number.isFinite(effect?.getComputedTiming().endTime);
    const moves = effect
      ?.getKeyframes()
      .some((frame) =>
        /transform|translate|scale|top|left|right|bottom|height|width|margin/i.test(
          Object.keys(frame).join(),
        ),
      );
    return animation.playState === "running" && ends && moves && line.includes(effect?.target as Element);
  });
}

/** The spot, or else what lies on top of it. A touch on anything within `owner` counts. */
function spotOn(element: Element, owner: Element): Spot | Element | undefined {
  const { ownerDocument: document } = element;
  const owners = [owner, ...labelsOf(owner)];
  let cover: Element | undefined;
  for (const box of boxesOf(element)
    .map((each) => overlap(each, screenOf(document)))
    .filter(hasArea)) {
    for (const place of PLACES) {
      const [x, y] = [
        box.left + (box.right - box.left) * place.x,
        box.top + (box.bottom - box.top) * place.y,
      ];
      const [hit] = stackAt(document, x, y);
      if (hit && owners.some((each) => holds(each, hit))) return throughFrames({ x, y, hit }, document);
      cover ??= hit;
    }
  }
  return cover;
}

function throughFrames(spot: Spot, inner: Document): Spot | Element | undefined {
  const frame = inner === document ? null : inner.defaultView?.frameElement;
  if (!frame) return spot;
  const { left, top } = frame.getBoundingClientRect();
  const [x, y] = [spot.x + left + frame.clientLeft, spot.y + top + frame.clientTop];
  const [hit] = stackAt(frame.ownerDocument, x, y);
  return hit === frame ? throughFrames({ ...spot, x, y }, frame.ownerDocument) : hit;
}

/** The layer that a covering element belongs to, which its author knows by name. */
function layerOf(cover: Element, covered: Element): Element {
  const own = lineOf(cover).filter((each) => !holds(each, covered));
  return own.reverse().find((each) => styleOf(each).position !== "static") ?? cover;
}

/** Scrolls to `element` if need be. Returns where to touch it, or why it cannot be touched now. */
export function reach(element: Element, owner = element): Spot | string {
  // A styled checkbox or file input is often a transparent one, or one that only its label shows.
  const isPresent =
    isShown(element) ||
    (element.localName === "input" && takesRoom(element) && isShown(element.parentElement ?? element));
  const label = labelsOf(owner).find(isShown);
  const isDrawnByLabel =
    label && label !== element && owner.matches("[type=checkbox], [type=radio], [type=file]");
  if (!isPresent) return isDrawnByLabel ? reach(label, owner) : "is hidden";
  if (owner.matches(":disabled") || owner.closest("[aria-disabled=true]")) return "is disabled";
  if (!hasLayout(element.ownerDocument)) return { x: 0, y: 0, hit: element };
  if (isMoving(element)) return "is still moving";
  let found = spotOn(element, owner);
  // A bar that is fixed to the screen covers only what has not been scrolled out from under it.
  for (const block of ["center", "start", "end"] as const) {
    if (found && "hit" in found) break;
    element.scrollIntoView({ block, inline: "center", behavior: "instant" });
    found = spotOn(element, owner);
  }
  if (found && "hit" in found) return found;
  if (isDrawnByLabel) return reach(label, owner);
  if (!found) return "is off the screen";
  return holds(found, element) ? "takes no touches" : `is covered by ${describe(layerOf(found, element))}`;
}

/** Sends the events that a browser makes of a tap, for a driver that cannot touch the page. */
export function imitateTap({ hit, x, y }: Spot): void {
  const at = { clientX: x, clientY: y, pointerType: "touch", isPrimary: true, pointerId: 1, detail: 1 };
  const wantsMouse = fire(hit, "PointerEvent", "pointerdown", { ...at, buttons: 1 });
  const wantsClick = fire(hit, "Event", "touchstart");
  fire(hit, "PointerEvent", "pointerup", at);
  if (!fire(hit, "Event", "touchend") || !wantsClick) return;
  if (!wantsMouse || fire(hit, "MouseEvent", "mousedown", at)) {
    (hit.ownerDocument.activeElement as HTMLElement | null)?.blur?.();
    hit
      .closest<HTMLElement>("input, textarea, select, button, a[href], [tabindex], [contenteditable]")
      ?.focus();
  }
  if (wantsMouse) fire(hit, "MouseEvent", "mouseup", at);
  fire(hit, "MouseEvent", "click", at);
}

/** Has the spot tapped. An imitated tap comes after the answer, which a driver loses if the page unloads. */
export function tapAt(spot: Spot | string, canTouch: boolean): Outcome {
  if (typeof spot === "string") return { problem: spot };
  if (canTouch && hasLayout(document)) {
    return {
      touch: { x: spot.x - (visualViewport?.offsetLeft ?? 0), y: spot.y - (visualViewport?.offsetTop ?? 0) },
    };
  }
  setTimeout(imitateTap, 0, spot);
  return {};
}
