import type { App } from "./app.js";
import type { Prompts } from "./prompts.js";

const QUESTIONS = {
  notifications: "Send You Notifications",
  camera: "Access the Camera",
  location: "Use Your Location",
  microphone: "Access the Microphone",
};

export const ALLOW = "Allow";
export const DENY = "Don’t Allow";

export type Permission = keyof typeof QUESTIONS;
export const PERMISSIONS = Object.keys(QUESTIONS) as Permission[];
export type PermissionStatus = "granted" | "denied" | "not_determined";

interface Device {
  readonly prompts: Prompts;
  readonly app?: Pick<App, "identity">;
}

/** What the user has allowed the app, and the system's prompt that asks for it. */
export class Permissions {
  readonly #device: Device;
  readonly #decided = new Map<Permission, PermissionStatus>();
  /** The callbacks that wait for each open prompt. */
  readonly #waiting = new Map<Permission, ((isGranted: boolean) => void)[]>();

  constructor(device: Device) {
    this.#device = device;
  }

  /** The permission whose prompt is on top. */
  get asked(): Permission | undefined {
    const { top } = this.#device.prompts;
    if (top?.kind !== "permission") return undefined;
    return [...this.#waiting.keys()].find((permission) => top.title.endsWith(QUESTIONS[permission]));
  }

  status(permission: Permission): PermissionStatus {
    return this.#decided.get(permission) ?? "not_determined";
  }

  set(permission: Permission, status: PermissionStatus): void {
    this.#decided.set(permission, status);
  }

  /** Calls `then` with the user's decision, which a prompt asks for once. */
  request(permission: Permission, then: (isGranted: boolean) => void): void {
    const status = this.status(permission);
    if (status !== "not_determined") then(status === "granted");
    else if (this.#waiting.has(permission)) this.#waiting.get(permission)?.push(then);
    else this.#ask(permission, [then]);
  }

  /** Forgets the requests whose prompts have left the screen unanswered. */
  dropRequests(): void {
    this.#waiting.clear();
  }

  #ask(permission: Permission, callbacks: ((isGranted: boolean) => void)[]): void {
    this.#waiting.set(permission, callbacks);
    this.#device.prompts.ask({
      kind: "permission",
      title: `“${this.#device.app?.identity.name ?? "App"}” Would Like to ${QUESTIONS[permission]}`,
      message: "",
      buttons: [DENY, ALLOW],
      onButton: (label) => {
        this.#waiting.delete(permission);
        this.set(permission, label === ALLOW ? "granted" : "denied");
        for (const then of callbacks) then(label === ALLOW);
      },
    });
  }
}
