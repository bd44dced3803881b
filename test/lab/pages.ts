import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import "../../harness/run/matchers.js";
import { scratchFolder } from "../support/scratch.js";

// One table of pages, which every kind of phone must judge alike.

const SHELL = `<!doctype html><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<script>var say = (text) => document.body.append(Object.assign(document.createElement("p"), { textContent: text }));</script><body>`;
const FULL = "position:fixed;inset:0";
const TALL = '<div style="height:3000px"></div>';
const SAVE = `<button onclick="say('Saved')">Save</button>`;

const shows = (text) => (phone) => expect(phone).toShow(text);
const lacks = (text) => (phone) => expect(phone).not.toShow(text);
const taps = (text, then, options) => async (phone) => {
  await phone.tap(text, options);
  if (then) await expect(phone).toShow(then);
};
const sets = (label, value, then) => async (phone) => {
  await phone.field(label).set(value);
  if (then) await expect(phone).toShow(then);
};
const NOT_SHOWN = /^Expected the screen to show "Shipped"/;

/** Each is a name, a page and the steps of a test that must pass. */
const SOUND = [
  ["text below the fold", `${TALL}Shipped`, shows("Shipped")],
  [
    "text at the end of a list that scrolls",
    `<div style="height:200px;overflow:auto">${TALL}Shipped</div>`,
    shows("Shipped"),
  ],
  [
    "text in an app shell that fills the screen",
    `<main style="${FULL};background:#fff;overflow:auto">${TALL}Shipped</main>`,
    shows("Shipped"),
  ],
  [
    "text over a fixed backdrop",
    `<div style="${FULL};background:#eee;z-index:-1"></div>Top ${TALL}Shipped`,
    shows("Top Shipped"),
  ],
  ["text behind a dimmed modal", `Shipped<div style="${FULL};background:#0008"></div>`, shows("Shipped")],
  [
    "a toast that takes no touches",
    `<main style="${FULL};background:#fff"></main><p style="position:fixed;top:0;pointer-events:none">Shipped</p>`,
    shows("Shipped"),
  ],
  [
    "a menu that escapes a clipping parent",
    `<div style="overflow:hidden;height:1px"><p style="position:fixed;top:90px">Shipped</p></div>`,
    shows("Shipped"),
  ],
  [
    "gradient text",
    `<h1 style="background:linear-gradient(red,blue);background-clip:text;color:transparent">Shipped</h1>`,
    shows("Shipped"),
  ],
  [
    "white text over a dark box",
    `<div style="position:relative"><div style="height:80px;background:#000"></div><p style="position:absolute;top:0;color:#fff">Shipped</p></div>`,
    shows("Shipped"),
  ],
  [
    "text in a shadow root",
    `<div><template shadowrootmode="open">Order <slot></slot></template>shipped</div>`,
    shows("Order shipped"),
  ],
  [
    "runs of one text, and cells",
    `<p>Total $<b>12</b>.50</p><table><tr><td>a<td>b</table>`,
    async (phone) => expect(await phone.text()).toBe("Total $12.50\n\na\tb"),
  ],
  [
    "only a select's chosen option",
    `<select><option>Open<option>Shipped</select>`,
    async (phone) => expect(await phone.text()).toBe("Open"),
  ],
  [
    "a button that listens for pointerdown",
    `<button onpointerdown="say('Pressed')">Hold</button>`,
    taps("Hold", "Pressed"),
  ],
  [
    "a selector's button that listens for pointerdown",
    `<button onpointerdown="say('Pressed')">Hold</button>`,
    (phone) => phone.click("button").then(() => expect(phone).toShow("Pressed")),
  ],
  [
    "a button under a fixed bar, until it is scrolled",
    `<div style="height:800px"></div>${SAVE}${TALL}<nav style="position:fixed;bottom:0;height:300px;width:100%;background:#eee"></nav>`,
    taps("Save", "Saved"),
  ],
  [
    "a button that is enabled late",
    `${SAVE}<script>const b = document.querySelector("button"); b.disabled = true; setTimeout(() => b.disabled = false, 700)</script>`,
    taps("Save", "Saved"),
  ],
  [
    "a button that slides in",
    `<style>@keyframes in { from { translate: 200px } }</style><div style="animation:in .6s">${SAVE}</div>`,
    taps("Save", "Saved"),
  ],
  [
    "a button beside a heading of the same words",
    `<h1>Save</h1><button>Save as draft</button>${SAVE}`,
    taps("Save", "Saved"),
  ],
  [
    "a button in capitals",
    `<style>button { text-transform: uppercase }</style>${SAVE}`,
    taps("Save", "SAVE Saved"),
  ],
  [
    "an icon button, by its label",
    `<button aria-label="Close" onclick="say('Closed')">×</button>`,
    taps("Close", "Closed"),
  ],
  [
    "a link that holds more than the words",
    `<a href="#" onclick="say('Opened')">Parcels (3)</a>`,
    taps("Parcels", "Opened"),
  ],
  [
    "a modal's button over one of the same name",
    `<button>Save</button><dialog>${SAVE}</dialog><script>document.querySelector("dialog").showModal()</script>`,
    taps("Save", "Saved"),
  ],
  [
    "one row's button, by the text near it",
    [1, 7, 70]
      .map((id) => `<p>Order ${id} <button onclick="say('Deleted ${id}.')">Delete</button></p>`)
      .join(""),
    taps("Delete", "Deleted 7.", { near: "Order 7" }),
  ],
  [
    "a button in a frame",
    `<p>Above</p><iframe srcdoc="<button onclick='parent.say(` + "`Saved`" + `)'>Save</button>"></iframe>`,
    taps("Save", "Saved"),
  ],
  [
    "a field, key by key",
    `<label for="a">Name *</label><input id="a" value="old" onkeyup="this.nextSibling.textContent = 'Hi ' + this.value"><p></p>`,
    sets("Name", "Zoë <b>", "Hi Zoë <b>"),
  ],
  [
    "a field by its placeholder, then Enter",
    `<form onsubmit="say('Found ' + this.q.value); return false"><input name="q" placeholder="Search"></form>`,
    sets("Search", "tea\n", "Found tea"),
  ],
  [
    "a field whose label is only beside it",
    `<div><label>Note</label><textarea oninput="this.value.includes('\\n') && say('Two lines')"></textarea></div>`,
    sets("Note", "a\nb", "Two lines"),
  ],
  [
    "a field that is left by the next tap",
    `<input aria-label="Name" onchange="say('Changed')"><button>Next</button>`,
    (phone) => sets("Name", "a")(phone).then(() => taps("Next", "Changed")(phone)),
  ],
  [
    "a PIN in boxes of one digit",
    `<div role="group" aria-label="PIN" oninput="event.target.nextSibling ? event.target.nextSibling.focus() : say('Got ' + [...this.children].map((box) => box.value))">${'<input maxlength="1" style="width:24px">'.repeat(4)}</div>`,
    sets("PIN", "1234", "Got 1,2,3,4"),
  ],
  [
    "a field that insists on its start",
    `<input aria-label="Site" value="https://" oninput="if (!value.startsWith('https://')) value = 'https://'; nextSibling.textContent = '(' + value + ')'"><p></p>`,
    sets("Site", "https://a.example", "(https://a.example)"),
  ],
  [
    "a select inside its label",
    `<label>Size <select onchange="say('Size ' + this.value)"><option>Small<option value="l">Large</select></label>`,
    sets("Size", "Large", "Size l"),
  ],
  [
    "a checkbox that only its label shows",
    `<label><input type="checkbox" hidden onchange="say('Ticked ' + this.checked)"> I agree</label>`,
    sets("I agree", true, "Ticked true"),
  ],
  [
    "a group of radio buttons",
    `<fieldset onchange="say(event.target.value)"><legend>Delivery</legend><label><input type="radio" name="d">Standard</label><label><input type="radio" name="d" value="fast">Express</label></fieldset>`,
    sets("Delivery", "Express", "fast"),
  ],
  [
    "a switch",
    `<button role="switch" aria-checked="false" aria-label="Alerts" onclick="say('On')">○</button>`,
    sets("Alerts", true, "On"),
  ],
  [
    "a date",
    `<label>Day <input type="date" onchange="say(this.value)"></label>`,
    sets("Day", "2030-02-28", "2030-02-28"),
  ],
  [
    "a file",
    `<label>Note <input type="file" accept="text/*" onchange="this.files[0].text().then(say)"></label>`,
    (phone) => {
      const path = join(scratchFolder(), "note.txt");
      writeFileSync(path, "Grüße");
      return sets("Note", path, "Grüße")(phone);
    },
  ],
  [
    "an error that the test expects",
    `<button onclick="say('Tried'); missing()">Try</button>`,
    async (phone) => {
      await taps("Try", "Tried")(phone);
      expect(await phone.takeExceptions()).toMatchObject([
        { kind: "script", class: "ReferenceError", line: 2 },
      ]);
    },
  ],
  [
    "a request that a navigation cuts off",
    `<button onclick="fetch('/pages/0.html?' + Math.random()).then((r) => r.text()); location = '/pages/0.html'">Go</button>`,
    taps("Go", "Shipped"),
  ],
];

/** Each is a name, a page with a bug, the steps of a test, and the reason for which that test must fail. */
const BROKEN = [
  [
    "a missing bundle, with the text in its props",
    `<div id="app" data-page='{"status":"Shipped"}'></div><script type="application/json">"Shipped"</script><script src="/pages/none.js"></script>`,
    shows("Shipped"),
    /shows no text at all/,
  ],
  ["transparent text", `<div style="opacity:0"><p>Shipped</p></div>`, shows("Shipped"), NOT_SHOWN],
  [
    "text for screen readers only",
    `<p style="position:absolute;width:1px;height:1px;overflow:hidden">Shipped</p>`,
    shows("Shipped"),
    NOT_SHOWN,
  ],
  [
    "text in a drawer that never slides in",
    `<aside style="position:fixed;top:0;left:0;translate:-100%">Shipped</aside>`,
    shows("Shipped"),
    NOT_SHOWN,
  ],
  [
    "text in an accordion that never opens",
    `<div style="max-height:0;overflow:hidden">Shipped</div><details><summary>More</summary>Shipped</details>`,
    shows("Shipped"),
    NOT_SHOWN,
  ],
  [
    "white text on white",
    `<div style="background:#fff"><p style="color:white">Shipped</p></div>`,
    shows("Shipped"),
    NOT_SHOWN,
  ],
  [
    "text below a screen that cannot scroll",
    `<style>body { overflow: hidden }</style>${TALL}Shipped`,
    shows("Shipped"),
    NOT_SHOWN,
  ],
  [
    "a splash screen that never goes",
    `Orders ${TALL} Shipped<div style="${FULL};background:#fff">Loading</div>`,
    shows("Shipped"),
    /It shows "Loading"/,
  ],
  [
    "typed text that the app never takes",
    `<input aria-label="Status">`,
    sets("Status", "Shipped", "Shipped"),
    NOT_SHOWN,
  ],
  [
    "an error page in a frame",
    `<iframe></iframe><script>frames[0].document.write("404 Not Found"); frames[0].document.close()</script>`,
    lacks("404"),
    /not to show "404"/,
  ],
  [
    "an error page in a sandboxed frame",
    `<iframe sandbox="allow-scripts" srcdoc="<h1>404</h1>"></iframe>`,
    lacks("404"),
    /not to show "404"/,
  ],
  [
    "a button under an overlay",
    `${SAVE}<div id="backdrop" style="${FULL}"></div>`,
    taps("Save"),
    /is covered by <div id="backdrop">/,
  ],
  [
    "a selector's button under an opaque overlay",
    `${SAVE}<div id="splash" style="${FULL};background:#fff"></div>`,
    (phone) => phone.click("button"),
    /is covered by <div id="splash">/,
  ],
  [
    "a button that takes no touches",
    `<div style="pointer-events:none">${SAVE}</div>`,
    taps("Save"),
    /takes no touches/,
  ],
  [
    "a button that stays disabled, beside its heading",
    `<h1>Save</h1><fieldset disabled>${SAVE}</fieldset>`,
    taps("Save"),
    /is disabled/,
  ],
  ["a button that stays cloaked", `<div style="display:none">${SAVE}</div>`, taps("Save"), /is hidden/],
  [
    "a button that is missing, though a sentence names it",
    `<p>Press Save to go on.</p>`,
    taps("Save"),
    /is not on the screen. The screen shows "Press Save/,
  ],
  ["a button that is there twice", SAVE + SAVE, taps("Save"), /is ambiguous: 2 elements/],
  [
    "fill on a checkbox",
    `<input type="checkbox">`,
    (phone) => phone.fill("input", "on"),
    /Tick it with phone.field\(label\).set\(true\)/,
  ],
  [
    "a field under an overlay",
    `<input aria-label="Name"><div class="veil" style="${FULL}"></div>`,
    sets("Name", "a"),
    /is covered by <div class="veil">/,
  ],
  [
    "a field that is too short",
    `<input aria-label="Code" maxlength="4">`,
    sets("Code", "123456"),
    /takes at most 4 characters/,
  ],
  ["a read-only field", `<input aria-label="Name" readonly>`, sets("Name", "a"), /is read-only/],
  [
    "a select that lacks the option",
    `<select aria-label="Size"><option>Small<option disabled>Large</select>`,
    sets("Size", "Large"),
    /does not offer "Large", only "Small"/,
  ],
  [
    "a checkbox whose handler undoes the tick",
    `<label><input type="checkbox" onclick="return false">I agree</label>`,
    sets("I agree", true),
    /did not change/,
  ],
  [
    "a field of another name",
    `<label>E-mail <input></label>`,
    sets("Email", "a"),
    /not on the screen, which has "E-mail"/,
  ],
  [
    "a handler that throws after it has drawn",
    `<button onclick="say('Saved'); null.id">Save</button>`,
    taps("Save", "Saved"),
    /script threw TypeError: Cannot read.*\n {2}at \/pages\/\d+\.html:2$/,
  ],
  [
    "a promise that is rejected unhandled",
    `<button onclick="Promise.reject(new RangeError('No stock')); setTimeout(() => setTimeout(say, 0, 'Saved'))">Save</button>`,
    taps("Save", "Saved"),
    /script threw RangeError: No stock\n {2}at \/pages\/\d+\.html:2$/,
  ],
];

const CONFIRM = `<button onclick="say(confirm('Delete it?') ? 'Deleted' : 'Kept')">Delete</button>`;

/** For a phone whose driver can answer a page's own dialogs. */
const DIALOGS = [
  [
    "a confirm that the test refuses",
    CONFIRM,
    (phone) => taps("Delete", "Delete it?")(phone).then(() => taps("Cancel", "Kept")(phone)),
  ],
  [
    "a confirm that a selector's click accepts",
    CONFIRM,
    (phone) => phone.click("button").then(() => expect(phone).toShow("Deleted")),
  ],
];

const ALL = [...SOUND, ...BROKEN, ...DIALOGS];

/** The pages, by their paths on the app's origin. */
export const PAGES = Object.fromEntries(ALL.map(([, html], index) => [`pages/${index}.html`, SHELL + html]));

/** Declares the table's tests. `current` returns the phone, as `openPhone` of the shared simulator does. */
export function judgePages(current, { hasDialogs }) {
  async function verdictOf(row, waitSeconds) {
    const { next, connection } = current();
    const attempt = await next();
    const { timeouts } = connection.plan;
    const usual = { ...timeouts };
    try {
      await attempt.phone.visit(`/pages/${ALL.indexOf(row)}.html`);
      Object.assign(timeouts, waitSeconds && { event: waitSeconds, screen: waitSeconds });
      await row[2](attempt.phone);
      Object.assign(timeouts, usual);
      await attempt.verify();
      return "passed";
    } catch (error) {
      return error.message;
    } finally {
      Object.assign(timeouts, usual);
      await attempt.end();
    }
  }

  for (const row of [...SOUND, ...(hasDialogs ? DIALOGS : [])])
    test(`a test passes on ${row[0]}`, async () => expect(await verdictOf(row)).toBe("passed"));
  for (const row of BROKEN) {
    // A page that throws must first have the time to draw.
    const waitSeconds = /script threw/.test(row[3].source) ? undefined : 0.05;
    test(`a test fails on ${row[0]}`, async () => expect(await verdictOf(row, waitSeconds)).toMatch(row[3]));
  }
}
