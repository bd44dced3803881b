import type { ScreenEvent } from "../../../../src/screens/element.js";
import type { View } from "../../../../src/screens/view.js";
import { flushFields, type Send } from "./fields.js";

const LONG_PRESS_MS = 500;
/** How far a finger must move for a swipe, as on Android. */
const SWIPE_PIXELS = 60;
const PINCH_ENDS_MS = 150;
const CONTROLS = "button, input, select, textarea, label, summary, [role=button]";

let longPressTimer: number | undefined;
/** The click that ends a long press or a swipe is no tap. */
let isClickSpent = false;
const pinch = { scale: 1, timer: 0 };

addEventListener("pointerdown", () => (isClickSpent = false), true);
addEventListener("keydown", () => (isClickSpent = false), true);
for (const type of ["pointerup", "pointercancel"])
  addEventListener(type, () => clearTimeout(longPressTimer), true);

/** A touch belongs to the innermost control. */
const isOwn = ({ target, currentTarget }: Event): boolean =>
  (target as Element).closest(CONTROLS) === currentTarget;

function watchSwipe(start: PointerEvent, swipe: ScreenEvent, send: Send): void {
  const ended = ({ clientX, clientY }: PointerEvent): void => {
    const [x, y] = [clientX - start.clientX, clientY - start.clientY];
    if (Math.max(Math.abs(x), Math.abs(y)) < SWIPE_PIXELS) return;
    isClickSpent = true;
    const [across, along] = [x < 0 ? "left" : "right", y < 0 ? "up" : "down"];
    send({ ...swipe, text: Math.abs(x) >= Math.abs(y) ? across : along });
  };
  addEventListener("pointerup", ended, { once: true });
}

/** A browser reports a pinch on a trackpad as the wheel with Ctrl. */
function watchPinch(wheel: WheelEvent, event: ScreenEvent, send: Send): void {
  if (!wheel.ctrlKey) return;
  wheel.preventDefault();
  pinch.scale *= Math.exp(-wheel.deltaY / 100);
  clearTimeout(pinch.timer);
  pinch.timer = window.setTimeout(() => {
    send({ ...event, value: pinch.scale });
    pinch.scale = 1;
  }, PINCH_ENDS_MS);
}

export function gestureListeners({ tag, on, attributes }: View, send: Send): object {
  const { press, longPress, swipe, pinch } = on;
  const opens = attributes["data-opens"];
  if (!(press || longPress || swipe || pinch || opens)) return {};
  function tapped(event: Event): void {
    if (!isOwn(event) || isClickSpent) return;
    const element = event.currentTarget as HTMLElement;
    flushFields();
    if (opens) document.getElementById(String(opens))?.showPopover({ source: element });
    else element.closest<HTMLElement>("[popover]")?.hidePopover();
    if (press) send(press);
  }
  return {
    onClick: tapped,
    onKeyDown: (event: KeyboardEvent) => tag !== "button" && /^(Enter| )$/.test(event.key) && tapped(event),
    onWheel: pinch && ((wheel: WheelEvent) => watchPinch(wheel, pinch, send)),
    onPointerDown(event: PointerEvent) {
      if (swipe) watchSwipe(event, swipe, send);
      if (!longPress || !isOwn(event)) return;
      longPressTimer = window.setTimeout(() => {
        isClickSpent = true;
        send(longPress);
      }, LONG_PRESS_MS);
    },
  };
}
