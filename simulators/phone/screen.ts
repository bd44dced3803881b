import { escapeMarkup } from "../../src/markup.js";
import type { Device } from "./device.js";
import { ALLOW, DENY } from "./permissions.js";
import type { SimulatedPhone } from "./simulatedPhone.js";

/** How long iOS shows a banner. After that the notification is only in Notification Centre. */
const BANNER_SHOWS_MS = 300;
const SYSTEM_UI = "com.android.systemui";
const PERMISSION_CONTROLLER = "com.android.permissioncontroller";

export interface ScreenSettings {
  respectSystemAlerts?: boolean;
  defaultActiveApplication?: string;
}

export interface Widget {
  kind: string;
  attributes: Record<string, string>;
  children?: Widget[];
  tap?(): unknown;
}

function view(kind: string, owner: string, text: string, tap?: () => unknown, id = ""): Widget {
  return { kind: `android.widget.${kind}`, attributes: { package: owner, text, "resource-id": id }, tap };
}

/** Android groups an app's notifications from two on. A tap on the closed group only opens the app. */
function shadeWidgets({ device, push }: SimulatedPhone): Widget[] {
  const isGrouped = push.shown.length > 1 && !device.isStackSpread;
  const children = push.shown.flatMap((posted) =>
    [posted.title, posted.body].map((text = "") =>
      view("TextView", SYSTEM_UI, text, () => (isGrouped ? device.launch() : push.tap(posted))),
    ),
  );
  const count = `${push.shown.length}`;
  if (isGrouped)
    children.push(
      view("TextView", SYSTEM_UI, count, () => spread(device), "android:id/expand_button_number"),
    );
  const row = view("FrameLayout", SYSTEM_UI, "", undefined, `${SYSTEM_UI}:id/expandableNotificationRow`);
  const fromShell = push.shellText ? [view("TextView", SYSTEM_UI, push.shellText)] : [];
  return [{ ...row, children }, ...fromShell];
}

function spread(device: Device): void {
  device.isStackSpread = true;
}

/** The activity that has the focus, as `package/class`. The permission prompt is another app's activity. */
export function frontActivity({ device }: SimulatedPhone): string {
  if (device.process !== "foreground") return "com.android.launcher3/.Launcher";
  if (device.permissions.asked) return `${PERMISSION_CONTROLLER}/.permission.ui.GrantPermissionsActivity`;
  return `${device.app.identity.id}/com.nativephp.mobile.ui.MainActivity`;
}

/** An AlertDialog's buttons, in the order in which NativePHP fills them. */
const DIALOG_BUTTONS = ["android:id/button1", "android:id/button2", "android:id/button3"];

/** The window that lies over the app. It hides the app's own views from UiAutomator. */
function androidPromptWidgets({ prompts, permissions, app }: Device): Widget[] | undefined {
  if (!prompts.top) return undefined;
  const { kind, title, message, buttons } = prompts.top;
  const button = (owner: string, text: string, id?: string, label = text): Widget =>
    view("Button", owner, text, () => prompts.answer({ button: label }), id);
  if (kind === "permission") {
    const id = (name: string): string => `${PERMISSION_CONTROLLER}:id/permission_${name}_button`;
    return [
      view(
        "TextView",
        PERMISSION_CONTROLLER,
        title,
        undefined,
        `${PERMISSION_CONTROLLER}:id/permission_message`,
      ),
      button(
        PERMISSION_CONTROLLER,
        "Allow",
        id(permissions.asked === "notifications" ? "allow" : "allow_foreground_only"),
        ALLOW,
      ),
      button(PERMISSION_CONTROLLER, "Don’t allow", id("deny"), DENY),
    ];
  }
  if (kind === "biometric")
    return [
      view("TextView", SYSTEM_UI, title, undefined, `${SYSTEM_UI}:id/indicator`),
      button(SYSTEM_UI, "Cancel", `${SYSTEM_UI}:id/button_negative`),
    ];
  const owner = app.identity.id;
  if (kind !== "dialog") return [view("TextView", owner, title), button(owner, "Cancel")];
  return [
    view("TextView", owner, title, undefined, "android:id/alertTitle"),
    view("TextView", owner, message, undefined, "android:id/message"),
    ...buttons.map((label, index) => button(owner, label, DIALOG_BUTTONS[index])),
  ];
}

function androidWidgets(phone: SimulatedPhone): Widget[] {
  const { device } = phone;
  if (device.isShadeOpen) return shadeWidgets(phone);
  if (device.process !== "foreground") return [];
  const { id } = device.app.identity;
  const { toast } = device.prompts;
  return (
    androidPromptWidgets(device) ?? [
      ...device.app.nativeItems.map((item) => view("TextView", id, item.label, () => device.press(item))),
      // NativePHP's toast is a Snackbar.
      ...(toast ? [view("TextView", id, toast, undefined, `${id}:id/snackbar_text`)] : []),
    ]
  );
}

export function element(kind: string, name: string, label: string, tap?: () => unknown, value = ""): Widget {
  return { kind: `XCUIElementType${kind}`, attributes: { name, label, value }, tap };
}

function springBoardWidgets({ device, push }: SimulatedPhone): Widget[] {
  const isStacked = device.isShadeOpen && push.shown.length > 1 && !device.isStackSpread;
  const notifications = (isStacked ? push.shown.slice(-1) : push.shown)
    .filter(({ postTime }) => device.isShadeOpen || Date.now() - postTime < BANNER_SHOWS_MS)
    .map((posted) => {
      const name = device.isShadeOpen ? "ListCell" : "NotificationShortLookView";
      const label = [device.app.identity.name, posted.title, posted.body].join(", ");
      return element("Other", name, label, () => (isStacked ? spread(device) : push.tap(posted)));
    });
  if (device.isShadeOpen) return [element("Other", "lockscreen-date-view", ""), ...notifications];
  if (device.process === "foreground") return notifications;
  const badge = push.badge > 0 ? `${push.badge} new items` : "";
  return [
    ...notifications,
    element("Icon", device.app.identity.name, device.app.identity.name, () => device.launch(), badge),
  ];
}

/** XCUITest sees one application at a time, and the system's alerts only on request. */
function iosWidgets(phone: SimulatedPhone, settings: ScreenSettings): Widget[] {
  const { device, nfc } = phone;
  if (settings.defaultActiveApplication === "com.apple.springboard") return springBoardWidgets(phone);
  if (device.process !== "foreground") return [];
  const button = (label: string, tap: () => unknown): Widget => element("Button", label, label, tap);
  const { top, toast } = device.prompts;
  if (top && (top.kind !== "permission" || settings.respectSystemAlerts)) {
    const texts = [top.title, top.message].filter(Boolean).map((text) => element("StaticText", text, text));
    const answers = (top.kind === "biometric" ? ["Cancel"] : top.buttons).map((label) =>
      button(label, () => device.prompts.answer({ button: label })),
    );
    return [{ ...element("Alert", top.title, top.title), children: [...texts, ...answers] }];
  }
  if (nfc.isSheetShown) {
    return [
      element("StaticText", "", nfc.sheetMessage),
      button("Cancel", () => nfc.cancel("user_cancelled")),
    ];
  }
  const items = device.app.nativeItems.map((item) => button(item.label, () => device.press(item)));
  return toast
    ? [...items, { ...element("Window", "", ""), children: [element("StaticText", toast, toast)] }]
    : items;
}

export function widgetsOf(phone: SimulatedPhone, settings: ScreenSettings): Widget[] {
  return phone.device.isAndroid ? androidWidgets(phone) : iosWidgets(phone, settings);
}

/** The widgets and all that they contain, in the order of the screen's XML. */
export function flatten(widgets: readonly Widget[]): Widget[] {
  return widgets.flatMap((widget) => [widget, ...flatten(widget.children ?? [])]);
}

export function screenXml(widgets: readonly Widget[]): string {
  let index = 0;
  const xmlOf = ({ kind, attributes, children = [] }: Widget): string => {
    const pairs = Object.entries(attributes).map(([name, value]) => ` ${name}="${escapeMarkup(value)}"`);
    return `<${kind} index="${index++}"${pairs.join("")}>${children.map(xmlOf).join("")}</${kind}>\n`;
  };
  return `<hierarchy simulated="true">\n${widgets.map(xmlOf).join("")}</hierarchy>`;
}

/** A sketch of the screen, as SVG. */
function screenPicture({ device }: SimulatedPhone, widgets: readonly Widget[]): string {
  const labels = flatten(widgets).flatMap(({ attributes }) => attributes.label || attributes.text || []);
  const rows = [`App: ${device.process}`, ...labels.slice(0, 7)].map(
    (label, row) =>
      `<rect x="16" y="${64 + row * 48}" width="208" height="38" rx="8" fill="#fff"/>` +
      `<text x="28" y="${88 + row * 48}">${escapeMarkup(label.slice(0, 26))}</text>`,
  );
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 240 460" width="240" height="460" font-family="sans-serif" font-size="14">
<rect width="240" height="460" fill="#dde3ea"/>
<text x="120" y="36" text-anchor="middle" font-weight="bold">SIMULATED ${device.parts.platform}</text>
${rows.join("")}</svg>`;
}

/** In base64: the page, if there is one and the engine can draw it, and otherwise a sketch of the system's screen. */
export async function screenshotOf(phone: SimulatedPhone, settings: ScreenSettings): Promise<string> {
  const { isRunning, parts } = phone.device;
  const sketch = Buffer.from(screenPicture(phone, widgetsOf(phone, settings))).toString("base64");
  if (!parts.engine.screenshot) return sketch;
  if (!isRunning) await parts.engine.load(`data:image/svg+xml;base64,${sketch}`);
  return parts.engine.screenshot();
}
