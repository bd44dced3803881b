import { describe, expect, test } from "vitest";
import { runBuiltInSuites } from "../lab/builtInSuites.js";
import { sharedRealDriver } from "./wireLab.js";

// These scenarios differ mostly in their records, which the drivers never see.

describe.each([
  [
    "android",
    30,
    {
      "nfc session > dismissing the scan sheet fires NfcCancelled": "Android shows no scan sheet",
      "nfc, the phone writes > no application record on iOS": "Android can write one",
    },
  ],
  [
    "ios",
    29,
    {
      "nfc, the phone reads > an application record": "application records are Android's",
      "nfc, the phone writes > a record of type aar": "iOS cannot write an application record",
      "nfc session > with NFC off, it is available but disabled, and a scan fails":
        "NFC cannot be turned off on iOS",
    },
  ],
])("%s", (platform, passed, skipped) => {
  const driver = sharedRealDriver(platform);

  test("the NFC suite passes through the real driver", { timeout: 900_000 }, async () => {
    expect(await runBuiltInSuites(driver, platform, ["nfc"])).toEqual({ passed, skipped });
  });
});
