import { randomBytes } from "node:crypto";
import { z } from "zod";
import type { Emulator } from "../fcm/emulator.js";
import type { InboxEntry } from "../fcm/inbox.js";
import { apsOf, type Message } from "../fcm/message.js";
import { PUSH_RECEIVED, TOKEN_GENERATED } from "./app.js";
import type { Bridge } from "./bridge.js";
import type { Device } from "./device.js";
import type { PermissionStatus } from "./permissions.js";
import { WaitingPushes } from "./waitingPushes.js";

export interface PostedNotification {
  title?: string;
  body?: string;
  route?: string;
  /** A newer notification with the same tag takes this one's place. */
  tag?: string;
  /** Called once a tap has opened the app. */
  onOpened?(): void;
  postTime: number;
  isRemoved: boolean;
  /** What Appium's listener says of it. */
  seemsRemoved?: boolean;
}

/** The official plugin spreads `payload` over the constructor. The community plugin passes one `data` array. */
export type PushFlavour = "official" | "community";

const requestSchema = z.strictObject({ id: z.string().nullish(), event: z.string().nullish() });

const newToken = (): string => `simulated:${randomBytes(48).toString("base64url")}`;

/** The push plugin, and the parts of the system that stand between it and FCM. */
export class PushPlugin {
  flavour: PushFlavour;
  /** Dismissed notifications stay in the list, as they do in Android's notification listener. */
  notifications: PostedNotification[] = [];
  /** The text of the notification that adb's shell has posted. */
  shellText: string | undefined;
  badge = 0;
  token: string | undefined;
  readonly #device: Device;
  readonly #bridge: Bridge;
  readonly #emulator: Emulator;
  readonly #waiting: WaitingPushes;
  #isDozing = false;
  /** A new token is announced as the last enrolment asked. */
  #enrolment: z.infer<typeof requestSchema> = {};

  constructor(device: Device, bridge: Bridge, emulator: Emulator, flavour: PushFlavour = "official") {
    this.#device = device;
    this.#bridge = bridge;
    this.#emulator = emulator;
    this.flavour = flavour;
    this.#waiting = new WaitingPushes(device.parts.platform);
    bridge.set("PushNotification.CheckPermission", () => ({ status: this.permission }));
    bridge.set("PushNotification.RequestPermission", (params) => this.enroll(requestSchema.parse(params)));
    bridge.set("PushNotification.GetToken", () => ({
      token: device.has("stale-token") ? newToken() : (this.token ?? null),
    }));
    bridge.set("PushNotification.ClearBadge", () => this.#clearBadge());
  }

  /** False if the app has no push plugin, and so can get no token. */
  get isInBuild(): boolean {
    return this.#bridge.can("PushNotification.RequestPermission");
  }

  get permission(): PermissionStatus {
    return this.#device.permissions.status("notifications");
  }

  set permission(status: PermissionStatus) {
    this.#device.permissions.set("notifications", status);
  }

  get shown(): PostedNotification[] {
    return this.notifications.filter(({ isRemoved }) => !isRemoved);
  }

  post(notification: Omit<PostedNotification, "postTime" | "isRemoved">): void {
    const posted = { ...notification, postTime: Date.now(), isRemoved: false };
    const replaced = this.shown.find(({ tag }) => tag && tag === posted.tag);
    if (replaced) this.notifications[this.notifications.indexOf(replaced)] = posted;
    else this.notifications.push(posted);
  }

  dismissAll(): void {
    for (const notification of this.shown) this.#remove(notification);
  }

  uninstall(): void {
    this.#killToken();
    this.notifications = [];
    this.badge = 0;
  }

  /** Replaces the token, as FCM may at any time. Returns undefined if the app has none yet. */
  refreshToken(): string | undefined {
    if (!this.token) return undefined;
    this.#killToken();
    this.#announceToken(this.#enrolment);
    return this.token;
  }

  setDoze(isDozing: boolean): Promise<void> {
    this.#isDozing = isDozing;
    return this.deliverWaiting();
  }

  /** Those that still cannot arrive go on waiting. */
  async deliverWaiting(): Promise<void> {
    for (const entry of this.#waiting.take()) await this.receive(entry);
  }

  async tap(notification: PostedNotification): Promise<void> {
    const device = this.#device;
    const losesRoute =
      device.has("ignored-deep-link") || (device.has("cold-start-loses-link") && !device.isRunning);
    this.#remove(notification);
    await device.launch(losesRoute ? undefined : notification.route);
    notification.onOpened?.();
  }

  async receive(entry: InboxEntry): Promise<void> {
    const device = this.#device;
    if (!("token" in entry.recipient) || entry.recipient.token !== this.token) return;
    const effect = entry.phone[device.parts.platform];
    const priority =
      entry.message.android?.priority ?? (effect.action === "notification" ? "high" : "normal");
    if (device.parts.network.isOffline || (this.#isDozing && priority.toLowerCase() !== "high"))
      return this.#waiting.add(entry);

    if (device.process === "stopped") return device.log("GCM: broadcast cancelled, the app is force-stopped");
    if (effect.action === "nothing") return device.log(`Push ignored: ${effect.reason}`);
    if (effect.action === "event") return this.#fireDataEvent(effect.event, this.#argumentsIn(entry.message));
    if (device.has("notification-fires-event")) await device.fire(PUSH_RECEIVED, { data: {} });
    if (this.permission !== "granted") return device.log("Notification not shown: it is not permitted");
    if (device.process === "foreground") return device.log("Notification not shown: the app is in front");
    this.badge = Number(apsOf(entry.message).badge ?? this.badge);
    if (device.has("hidden-notification")) return;
    const { title, body, route } = effect;
    const { android, apns } = entry.message;
    const tag = device.isAndroid ? android?.notification?.tag : apns?.headers?.["apns-collapse-id"];
    this.post({ title, body, route, tag });
  }

  /** Appium's listener marks the newest notification with the same id, and all of FCM's have the id 0. */
  #remove(notification: PostedNotification): void {
    notification.isRemoved = true;
    (this.notifications.at(-1) ?? notification).seemsRemoved = true;
  }

  /** The JSON that the event's constructor is called with. Its text is kept, so that 64-bit numbers stay whole. */
  #argumentsIn(message: Message): string {
    const { event: _, ...data } =
      (this.#device.isAndroid ? message.android?.data : undefined) ?? message.data ?? {};
    return this.flavour === "community" ? JSON.stringify({ data }) : (data.payload ?? JSON.stringify(data));
  }

  async #fireDataEvent(event: string, sent: string): Promise<void> {
    const device = this.#device;
    if (device.has("dropped-data-message")) return;
    let json = Buffer.from(sent).toString(device.has("garbled-unicode") ? "latin1" : "utf8");
    if (device.has("wrong-payload"))
      json = JSON.stringify(JSON.parse(json), (_, value: unknown) =>
        typeof value === "object" ? value : null,
      );
    await device.fire(event, json);
    if (device.has("duplicate-event")) await device.fire(event, json);
  }

  /** Asks for the permission if it is still open. Once it is granted, the token is announced in an event. */
  enroll(request: z.infer<typeof requestSchema> = {}): object {
    this.#enrolment = request;
    this.#device.permissions.request("notifications", (isGranted) => {
      if (isGranted && this.isInBuild) this.#announceToken(request);
    });
    return { success: true };
  }

  #announceToken(request: z.infer<typeof requestSchema>): void {
    this.token ??= newToken();
    const id = this.#device.has("lost-token-id") ? undefined : request.id;
    const payload = { token: this.token, ...(id && { id }) };
    this.#device.later(() => this.#device.fire(request.event ?? TOKEN_GENERATED, payload));
  }

  /** From now on FCM answers UNREGISTERED for it. */
  #killToken(): void {
    if (this.token) this.#emulator.faults.add({ kind: "dead-token", token: this.token });
    this.token = undefined;
  }

  #clearBadge(): object {
    if (!this.#device.has("stuck-badge")) {
      this.badge = 0;
      if (this.#device.isAndroid) this.dismissAll();
    }
    return { cleared: true };
  }
}
