import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { isDeepStrictEqual } from "node:util";
import { findWidgets, tapWidget } from "../../simulators/phone/findWidgets.js";
import { screenXml } from "../../simulators/phone/screen.js";
import { Refusal } from "./wirePhone.js";

const ELEMENT_KEY = "element-6066-11e4-a52e-4f735466cecf";
/** A PNG of one pixel. */
const SCREENSHOT =
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNkYPhfDwAChwGA60e6kgAAAABJRU5ErkJggg==";

export function webDriverError(error, status, message) {
  return Object.assign(new Error(message), { error, status });
}

/**
 * What UiAutomator2's server and WebDriverAgent share: WebDriver over HTTP, with one session at a time.
 * `routesFor` adds routes, whose paths leave out `/session/ID`. Resolves with a function that serves a socket.
 */
export function onDeviceServer(phone, routesFor) {
  const session = { id: undefined, settings: {}, screen: () => phone.screen(session.settings) };
  const found = [];
  /** As WebDriver demands, an element that is found again has the same id. */
  function referenceTo(widget) {
    const place = found.findIndex(({ attributes }) => isDeepStrictEqual(attributes, widget.attributes));
    found[place < 0 ? found.length : place] = widget;
    return { [ELEMENT_KEY]: `${place < 0 ? found.length : place + 1}` };
  }
  // UiAutomator2's server has names of its own for WebDriver's `using` and `value`.
  function search(widgets, { using, value, strategy = using, selector = value }) {
    if (strategy !== "xpath") throw new Refusal(`unknown strategy ${strategy}`);
    return findWidgets(widgets, selector).map(referenceTo);
  }
  function fieldOf(id) {
    if (found[id - 1].type) return found[id - 1];
    throw webDriverError("invalid element state", 400, "The element takes no text");
  }
  const routes = {
    "GET /status": () => ({ ready: true }),
    "POST /session"({ capabilities }) {
      Object.assign(session, { id: randomUUID(), settings: {} });
      return Promise.resolve(own.onSession?.(capabilities)).then(() => ({
        sessionId: session.id,
        capabilities: {},
      }));
    },
    "DELETE /"() {
      session.id = undefined;
    },
    "POST /appium/settings": ({ settings }) => Object.assign(session.settings, settings),
    "GET /source": () => screenXml(session.screen()),
    "GET /screenshot": () => SCREENSHOT,
    "POST /elements": (query) => search(session.screen(), query),
    "POST /element/*/elements": (query, id) => search(found[id - 1].children ?? [], query),
    "GET /element/*/rect": (_, id) => found[id - 1].rect,
    "POST /actions"({ actions: [finger, ...others] }) {
      const steps = finger.actions.map(({ type }) => type).join(" ");
      if (others.length > 0 || steps !== "pointerMove pointerDown pointerMove pause pointerUp")
        throw new Refusal(`a gesture that is no drag, or that flings: ${steps}`);
      phone.drag(finger.actions[0], finger.actions[2]);
    },
    async "POST /element/*/click"(_, id) {
      if (await tapWidget(session.screen(), found[id - 1])) return;
      throw webDriverError("stale element reference", 404, "The element is not on the screen any more");
    },
    "POST /element/*/clear": (_, id) => void fieldOf(id),
    "POST /element/*/value": ({ text, value }, id) => void fieldOf(id).type(text ?? value.join("")),
    ...Object.fromEntries(
      ["value", "text", "label", "content-desc"].map((name) => [
        `GET /element/*/attribute/${name}`,
        (_, id) => found[id - 1].read?.(name) ?? (found[id - 1].attributes[name] || null),
      ]),
    ),
  };
  const own = routesFor(session);
  Object.assign(routes, own.routes);

  async function answer(request) {
    const body = JSON.parse((await text(request)) || "{}");
    const [, sessionId, path] = /^(?:\/session\/([^/]+))?([^?]*)/.exec(request.url);
    if (sessionId && sessionId !== session.id)
      throw webDriverError("invalid session id", 404, "No such session");
    const [, elementId] = /^\/element\/(\d+)/.exec(path) ?? [];
    const route = `${request.method} ${path.replace(/(?<=^\/element\/)\d+/, "*") || "/"}`;
    return phone.dispatch(routes, route, body, elementId);
  }

  const server = createServer({ keepAliveTimeout: 0 }, async (request, response) => {
    if (!phone.isPluggedIn) return request.destroy();
    const [status, value] = await answer(request).then(
      (result) => [200, result ?? null],
      ({ status = 500, error = "unknown error", message }) => [status, { error, message }],
    );
    response.writeHead(status, { "content-type": "application/json" });
    response.end(JSON.stringify({ sessionId: session.id ?? null, value }));
  });
  return (socket) => void server.emit("connection", socket);
}
