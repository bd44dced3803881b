import { expect, test, vi } from "vitest";
import { exitCodeOf, summarise } from "../../harness/run/results.js";
import { FAULTS } from "../../simulators/phone/faults.js";
import { expectCaught } from "./builtInSuites.js";
import { sharedSimulator } from "./simulation.js";

vi.setConfig({ maxConcurrency: 3, testTimeout: 240_000 });
const simulator = sharedSimulator();

/** Fault to the platform, the one scenario that is run, and what its failure must say. */
const CAUGHT_BY = {
  "dropped-data-message": ["android", "fires once in the foreground", /did not hand it to the app/],
  "wrong-payload": ["ios", "fires once in the background", /payload\.data\.marker is null/],
  "garbled-unicode": ["android", "nesting in the foreground", /payload\.data\.text: expected 'ZoÃ/],
  "duplicate-event": ["ios", "fires once in the foreground", /Expected no .*PushNotificationReceived/],
  "missing-class": ["ios", "fires once in the foreground", /the app has no such class/],
  "dead-background-runtime": [
    "android",
    "fires once in a killed app",
    /background PHP runtime did not start/,
  ],
  "hidden-notification": ["ios", "is shown in the background", /Expected the phone to show the notification/],
  "notification-fires-event": ["android", "fires no PHP event on receipt", /Expected no event, but/],
  "ignored-deep-link": ["ios", "its url on a warm tap", /The route is \/, not \/orders/],
  "cold-start-loses-link": ["android", "its link on a cold tap", /The route is \/, not \/orders/],
  "lost-token-id": ["android", "with its id", /payload\.id is missing/],
  "stale-token": ["ios", "getToken gives", /^getToken: expected/],
  "stuck-badge": ["ios", "sets the badge", /The badge is 3, not 0/],
  "noop-tag-write": ["android", "a URL with writeUrl", /^the tag's records: expected \[\]/],
  "scan-stops-early": ["ios", "a continuous scan", /"second m\w+"\} did not fire/],
  "ignored-cancel": ["android", "a cancelled scan", /Expected no .*NfcTagRead/],
  "read-only-unnoticed": ["ios", "a read-only tag", /NfcError .* did not fire.*NfcTextWritten/s],
};

test("every fault has a scenario that catches it", () => {
  expect(Object.keys(CAUGHT_BY)).toEqual(Object.keys(FAULTS));
});

// That these scenarios pass without a fault is shown by the full run.
test.concurrent.for(Object.entries(CAUGHT_BY))(
  "the suites fail on $0",
  async ([fault, [platform, filter, reason]], { expect, onTestFinished }) => {
    const run = await expectCaught(simulator, platform, fault, filter, reason, onTestFinished);
    expect(exitCodeOf(summarise(run))).toBe(1);
  },
);
