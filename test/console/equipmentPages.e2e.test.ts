import { join } from "node:path";
import { onTestFinished, test } from "vitest";
import { openLab } from "../../harness/lab/openLab.js";
import { scratchFolder } from "../support/scratch.js";
import { card, expectUsable, press, shows, useChromium, visit } from "./browser.js";
import { HOSTILE, startConsole, writeRun } from "./support.js";

const open = useChromium();

test("the lab shows its phones, leases, quarantine and latest report", async () => {
  const phones = [
    { name: HOSTILE, platform: "android", udid: "A1" },
    { name: "iphone", platform: "ios", udid: "B2" },
  ];
  const folder = scratchFolder({
    "lab.yaml": JSON.stringify({ version: 1, app: { id: "com.example.app" }, phones }),
  });
  const lab = openLab(join(folder, "lab.yaml"), { PUSHTAP_LAB_DIR: folder });
  const lease = await lab.leases.tryTake(["phone A1"]);
  onTestFinished(() => lease.release());
  for (const reason of ["Offline.", "Offline.", "Still offline."]) lab.quarantine.strike("B2", reason);
  const { consoleUrl, env } = await startConsole({ lab, worker: false });
  writeRun(
    [
      ["wakes the app", "passed"],
      [HOSTILE, "failed", "No event came."],
      ["reads a tag", "lab-fault", "No rig."],
    ],
    folder,
    env,
  );

  const page = await open(consoleUrl);
  await visit(page, "Lab");
  await shows(
    card(page, "Phones"),
    new RegExp(`<img src=x.*process ${process.pid}.*leased iphone.*Still offline.*in quarantine`),
  );
  await shows(
    card(page, "Latest report"),
    /simulated.*Passed 1 Failed 1 Lab faults 1.*<img src=x.*No event came/,
  );
  await expectUsable(page);

  await press(page, "Open full report");
  await shows(page.locator("body"), "1 passed, 1 failed, 0 skipped, 1 lab fault (simulated)");
  await page.goBack();
  await lease.release();
  await shows(card(page, "Phones"), /free iphone/);
});
