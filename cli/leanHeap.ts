/** By then a command has loaded its modules, which a changed V8 flag would rob of their code cache. */
const AFTER_START_MS = 1_000;

/** On a large machine V8 lets the heap grow to four times what is alive. A long send needs no such slack. */
export function keepHeapLean(): void {
  setTimeout(async () => {
    (await import("node:v8")).setFlagsFromString("--heap-growing-percent=60");
  }, AFTER_START_MS).unref();
}
