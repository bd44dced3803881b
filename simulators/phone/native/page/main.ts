import { type ComponentChild, h, render } from "preact";
import type { ScreenEvent } from "../../../../src/screens/element.js";
import type { View } from "../../../../src/screens/view.js";
import type { Frame } from "../frame.js";
import { fieldListeners, flushFields, showPublished } from "./fields.js";
import { gestureListeners } from "./gestures.js";

// Runs in the page that shows a native screen. It draws each frame, and sends back what a person does.

const server = (path: string): URL => new URL(path, import.meta.url);
let sending: Promise<unknown> = Promise.resolve();
let drawn = 0;
const awaitingFrame: (() => void)[] = [];
const reachEvents = new WeakMap<Element, ScreenEvent>();

/** Events go one at a time, so that they keep their order. */
function send(event: ScreenEvent): void {
  const request = { method: "POST", body: JSON.stringify(event) };
  sending = sending.then(() => fetch(server("events"), request).catch(() => {}));
}

const sight = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    const event = reachEvents.get(target);
    if (isIntersecting && event) send(event);
  }
});

/** Ids shift from frame to frame, but callbacks do not. A field is known by its callback, and so is what holds it. */
function fieldKeyOf(view: View | string): number | undefined {
  if (typeof view === "string") return undefined;
  return (view.on.change ?? view.on.submit)?.callback_id ?? view.children.map(fieldKeyOf).find(Boolean);
}

function nodeOf(view: View, key?: string): ComponentChild {
  const { tag, attributes, style, value, on } = view;
  const seen: (number | undefined)[] = [];
  const children = view.children.map((child) => {
    if (typeof child === "string") return child;
    const own = fieldKeyOf(child);
    seen.push(own);
    return nodeOf(child, own ? `${own} ${seen.filter((each) => each === own).length}` : undefined);
  });
  function ref(element: Element | null): void {
    if (!element) return;
    if (value !== undefined) showPublished(element, value);
    if (attributes["data-anchor"]) element.scrollTop = element.scrollHeight;
    if (on.reach) {
      reachEvents.set(element, on.reach);
      sight.observe(element);
    }
  }
  const listeners = { ...gestureListeners(view, send), ...fieldListeners(view, send) };
  return h(tag, { key, ...attributes, style, ref, ...listeners }, children);
}

function draw({ number, route, view }: Frame): void {
  if (route) history.replaceState(null, "", location.origin + route);
  render(nodeOf(view, route), document.body);
  drawn = number;
  for (const resolve of awaitingFrame.splice(0)) resolve();
}

draw(JSON.parse(document.getElementById("frame")?.textContent ?? ""));
new EventSource(server("frames")).onmessage = ({ data }) => draw(JSON.parse(data));

/** Resolves once the page has drawn that frame, and has sent all that was done to it. */
async function caughtUp(number: number): Promise<void> {
  while (drawn < number) await new Promise<void>((resolve) => awaitingFrame.push(resolve));
  flushFields();
  await sending;
}
Object.assign(window, { pushtapScreen: { caughtUp } });
