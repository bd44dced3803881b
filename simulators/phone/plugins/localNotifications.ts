import { z } from "zod";
import { optionalText, type PluginModel, SUCCESS, taking } from "./plugin.js";

// The community's plugin, ikromjon/nativephp-mobile-local-notifications.

const LONGEST_TIMER_MS = 2 ** 31 - 1;
const DAY_SECONDS = 86_400;
const REPEAT_SECONDS = new Map([
  ["minute", 60],
  ["hourly", 3600],
  ["daily", DAY_SECONDS],
  ["weekly", 7 * DAY_SECONDS],
  ["monthly", 30 * DAY_SECONDS],
  ["yearly", 365 * DAY_SECONDS],
]);

const optionalNumber = z.number().optional().catch(undefined);

const paramsSchema = z.object({
  id: optionalText,
  title: optionalText,
  body: optionalText,
  data: z.record(z.string(), z.unknown()).optional().catch(undefined),
  delay: optionalNumber,
  at: optionalNumber,
  repeat: optionalText,
  repeatIntervalSeconds: optionalNumber,
  repeatCount: optionalNumber,
  repeatDays: z.array(z.number()).min(1).optional().catch(undefined),
});

type Params = z.infer<typeof paramsSchema>;

/** The fields that Android's `GetPending` lists. */
interface Alarm extends Pick<Params, "title" | "body" | "data" | "repeatDays"> {
  id: string;
  triggerTimeMs: number;
  repeatMs: number;
  repeatType?: string;
  remainingCount?: number;
}

const failure = (error: string): object => ({ success: false, error });
const missing = (name: string): object => failure(`Missing required parameter: ${name}`);

function timingOf({ delay, at, repeat, repeatIntervalSeconds, repeatCount, repeatDays }: Params) {
  const seconds = repeatDays ? DAY_SECONDS : (REPEAT_SECONDS.get(repeat ?? "") ?? repeatIntervalSeconds ?? 0);
  return {
    triggerTimeMs: !delay && at !== undefined ? at * 1000 : Date.now() + (delay || 1) * 1000,
    repeatMs: seconds >= 60 ? seconds * 1000 : 0,
    repeatType: repeat,
    remainingCount: repeatCount,
    repeatDays,
  };
}

export const localNotifications: PluginModel = (system) => {
  const { device, push } = system;
  const pending = new Map<string, { alarm: Alarm; timer: NodeJS.Timeout }>();
  const emit = (name: string, payload: object = {}): void =>
    system.emit(`Ikromjon\\LocalNotifications\\Events\\${name}`, payload);

  function cancel(id: string): void {
    clearTimeout(pending.get(id)?.timer);
    pending.delete(id);
  }

  function cancelAll(): void {
    for (const id of pending.keys()) cancel(id);
  }

  function arm(alarm: Alarm): void {
    cancel(alarm.id);
    const wait = Math.min(Math.max(alarm.triggerTimeMs - Date.now(), 0), LONGEST_TIMER_MS);
    const onTime = (): void => (wait < LONGEST_TIMER_MS ? ring(alarm) : arm(alarm));
    pending.set(alarm.id, { alarm, timer: setTimeout(onTime, wait).unref() });
  }

  function ring(alarm: Alarm): void {
    const { id, title, body, data, triggerTimeMs, repeatMs, remainingCount, repeatDays } = alarm;
    cancel(id);
    // The plugin counts Monday as 1 and Sunday as 7.
    const isDue = repeatDays?.includes(new Date().getDay() || 7) ?? true;
    const left = remainingCount && remainingCount - Number(isDue);
    if (repeatMs && left !== 0) {
      const periods = Math.floor(Math.max(Date.now() - triggerTimeMs, 0) / repeatMs) + 1;
      const next = triggerTimeMs + periods * repeatMs;
      arm({ ...alarm, triggerTimeMs: next, remainingCount: left });
    }
    if (!isDue) return;
    const payload = { id, title, body, data };
    if (push.permission === "granted")
      push.post({ title, body, tag: `local:${id}`, onOpened: () => emit("NotificationTapped", payload) });
    emit("NotificationReceived", payload);
  }

  function save(alarm: Alarm, event: string): object {
    const { id, title, body } = alarm;
    arm(alarm);
    emit(event, { id, title, body });
    return { ...SUCCESS, id };
  }

  function requestPermission(): object {
    const isOpen = push.permission === "not_determined";
    device.permissions.request("notifications", (isGranted) => {
      // On Android the plugin never learns what became of its prompt.
      if (device.isAndroid && (isOpen || !isGranted)) return;
      emit(isGranted ? "PermissionGranted" : "PermissionDenied");
    });
    if (push.permission === "granted") return { granted: true };
    return device.isAndroid || isOpen ? { granted: false, status: "pending" } : { granted: false };
  }

  return {
    functions: {
      "LocalNotifications.Schedule": taking(paramsSchema, (params) => {
        const { id, title, body, data } = params;
        if (id === undefined) return missing("id");
        if (title === undefined || body === undefined) return missing(title === undefined ? "title" : "body");
        return save({ id, title, body, data, ...timingOf(params) }, "NotificationScheduled");
      }),
      "LocalNotifications.Update": taking(paramsSchema, (params) => {
        if (params.id === undefined) return missing("id");
        const old = pending.get(params.id)?.alarm;
        if (!old) return failure(`Notification not found: ${params.id}`);
        const { title = old.title, body = old.body, data = old.data } = params;
        const isRetimed = params.delay ?? params.at ?? params.repeat ?? params.repeatIntervalSeconds;
        const timing = isRetimed === undefined ? {} : timingOf(params);
        return save({ ...old, title, body, data, ...timing }, "NotificationUpdated");
      }),
      "LocalNotifications.Cancel": taking(paramsSchema, ({ id }) => {
        if (id === undefined) return missing("id");
        cancel(id);
        return { ...SUCCESS, id };
      }),
      "LocalNotifications.CancelAll"() {
        cancelAll();
        push.dismissAll();
        return SUCCESS;
      },
      "LocalNotifications.GetPending"() {
        const notifications = JSON.stringify([...pending.values()].map(({ alarm }) => alarm));
        return { ...SUCCESS, notifications, count: pending.size };
      },
      "LocalNotifications.RequestPermission": requestPermission,
      "LocalNotifications.CheckPermission"() {
        const undecided = device.isAndroid ? "denied" : "notDetermined";
        return { status: push.permission === "not_determined" ? undecided : push.permission };
      },
    },
    onUninstall: cancelAll,
  };
};
