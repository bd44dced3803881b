import { expect, test } from "vitest";
import { Timeline } from "../../server/phone/timeline.js";

const call = (method) => ({ type: "call", method, params: {}, result: {}, at: 0 });
const event = { type: "event", name: "App\\Synced", payload: {}, via: "page", at: 0 };

function timelineOf(entries) {
  const timeline = new Timeline();
  for (const entry of entries) timeline.add(entry);
  return timeline.entries;
}

test("a call that repeats keeps one line, and each event has its own", () => {
  const entries = timelineOf([
    event,
    event,
    call("Network.Status"),
    call("Edge.Set"),
    call("Network.Status"),
  ]);
  expect(entries.map(({ title, repeats }) => [title, repeats])).toEqual([
    ["Network.Status", 1],
    ["Edge.Set", undefined],
    ["App\\Synced", undefined],
    ["App\\Synced", undefined],
  ]);
});

test("housekeeping pushes out only other housekeeping", () => {
  const chores = Array.from({ length: 500 }, (_, index) => call(`NativeUI.Chore${index}`));
  const entries = timelineOf([event, ...chores]);
  expect(entries).toHaveLength(201);
  expect(entries.at(-1).title).toBe("App\\Synced");
});
