import { parentPort, workerData } from "node:worker_threads";

// Runs on a thread of the PC/SC helper, whose main thread may be spinning inside native code.
const parent = Number(workerData);

function isOrphan(): boolean {
  try {
    // Windows keeps the parent's id after its death; elsewhere the id changes.
    process.kill(parent, 0);
    return process.ppid !== parent;
  } catch {
    return true;
  }
}

setInterval(() => isOrphan() && process.kill(process.pid, "SIGKILL"), 250);
parentPort?.postMessage("watching");
