import { randomUUID } from "node:crypto";
import type { Delivery, Journal } from "./journal.js";
import type { WebEngine } from "./webEngine.js";

// What NativePHP's shell does in the app's page.

/** Runs in each new document. `window.Native` appears once the page has loaded. */
export const NATIVE_SCRIPT = `
window.addEventListener("load", function () {
  var listeners = {};
  window.Native = {
    on: function (name, listener) { listeners[name] = (listeners[name] || []).concat(listener); },
    off: function (name, listener) {
      listeners[name] = (listeners[name] || []).filter(function (each) { return each !== listener; });
    },
    dispatch: function (name, payload) {
      (listeners[name] || []).forEach(function (listener) { listener(payload, name); });
    },
  };
  document.addEventListener("native-event", function (event) {
    window.Native.dispatch(event.detail.event, event.detail.payload);
  });
});`;

/** Returns a promise of what PHP made of the event. The payload travels as JSON text, which keeps its keys in order. */
const EVENT_SCRIPT = `
var detail = { event: arguments[0], payload: JSON.parse(arguments[1]) };
document.dispatchEvent(new CustomEvent("native-event", { detail: detail }));
if (window.Livewire && window.Livewire.dispatch) window.Livewire.dispatch("native:" + detail.event, detail.payload);
return window.fetch("/_native/api/events", {
  method: "POST",
  headers: { "Content-Type": "application/json", "X-Requested-With": "XMLHttpRequest" },
  body: JSON.stringify(detail),
}).then(function (response) {
  return response.ok ? response.json().then(function (body) { return body.success ? "dispatched" : "refused"; }) : "crashed";
}).catch(function () { return "unknown"; });`;

/** Hands an event to the page's listeners, to Livewire and to NativePHP's route. It does not wait for PHP. */
export async function fireInPage(
  engine: WebEngine,
  journal: Journal,
  event: string,
  json: string,
): Promise<void> {
  const delivery = { type: "delivery", id: randomUUID(), name: event, payload: JSON.parse(json) } as const;
  journal.add(delivery);
  if (engine.start) {
    void engine
      .start(EVENT_SCRIPT, [event, json])
      .catch(() => "unknown")
      .then((verdict) => journal.add({ ...delivery, verdict: verdict as Delivery["verdict"] }));
  } else await engine.run(EVENT_SCRIPT, [event, json]);
  // The real shell also logs success, whatever PHP answers.
  journal.log(`Dispatching JS event: ${event}; API Event Dispatch Success`);
}
