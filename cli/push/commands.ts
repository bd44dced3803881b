import type { CommandEntry } from "../command.js";

export const pushCommands: CommandEntry[] = [
  { name: "fcm:send", summary: "Send a notification or an event", load: () => import("./send.js") },
  { name: "fcm:subscribe", summary: "Subscribe tokens to a topic", load: () => import("./subscribe.js") },
  {
    name: "fcm:unsubscribe",
    summary: "Unsubscribe tokens from a topic",
    load: () => import("./unsubscribe.js"),
  },
  {
    name: "fcm:emulator",
    summary: "Run a simulated FCM on this machine",
    load: () => import("./emulator.js"),
  },
  { name: "worker", summary: "Send the messages in the queue", load: () => import("./worker.js") },
  { name: "serve", summary: "Run the HTTP API, the console and a worker", load: () => import("./serve.js") },
  {
    name: "queue:status",
    summary: "Show one send, or list them",
    load: () => import("./queueStatus.js"),
  },
  { name: "queue:cancel", summary: "Cancel a queued send", load: () => import("./queueCancel.js") },
  {
    name: "queue:retry",
    summary: "Queue a send's failed recipients again",
    load: () => import("./queueRetry.js"),
  },
  { name: "queue:opened", summary: "Count that a send was opened", load: () => import("./queueOpened.js") },
  {
    name: "users:show",
    summary: "Show a user's devices, topics and sends",
    load: () => import("./usersShow.js"),
  },
  {
    name: "users:forget",
    summary: "Remove all that is stored of a user",
    load: () => import("./usersForget.js"),
  },
  {
    name: "devices:import",
    summary: "Register the devices in a file",
    load: () => import("./devicesImport.js"),
  },
  {
    name: "devices:export",
    summary: "Write all devices to a CSV file",
    load: () => import("./devicesExport.js"),
  },
  { name: "devices:list", summary: "List registered devices", load: () => import("./devicesList.js") },
  {
    name: "devices:prune",
    summary: "Remove devices that have not registered lately",
    load: () => import("./devicesPrune.js"),
  },
];
