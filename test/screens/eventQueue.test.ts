import fc from "fast-check";
import { expect, test } from "vitest";
import { EventQueue } from "../../simulators/phone/native/eventQueue.js";

test("however posts and takes interleave, the loop gets each event once and in order", async () => {
  const property = fc.asyncProperty(fc.array(fc.boolean(), { maxLength: 12 }), async (pauses) => {
    const [queue, taken] = [new EventQueue(), []];
    const loop = (async () => {
      for (let event = await queue.take(-1); event; event = await queue.take(-1)) taken.push(event.index);
    })();
    for (const [index, pause] of pauses.entries()) {
      queue.post({ index });
      if (pause) await Promise.resolve();
    }
    await queue.idle();
    expect(taken).toEqual([...pauses.keys()]);
    queue.close();
    await loop;
  });
  await fc.assert(property, { seed: 4, numRuns: 100 });
});

test("a wait ends empty when its time is up, and a change of screen drops what is queued", async () => {
  const queue = new EventQueue();
  queue.post({});
  queue.clear();
  expect([await queue.take(0), await queue.take(1)]).toEqual([null, null]);
});
