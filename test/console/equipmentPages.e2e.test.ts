import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { openLab } from "../../harness/lab/openLab.js";
import { scratchFolder } from "../support/scratch.js";
import { card, expectUsable, press, shows, useChromium, visit } from "./browser.js";
import { HOSTILE, startConsole, writeRun } from "./support.js";

const open = useChromium();

test("the tag on the reader shows live, and can be written, erased and batched", async () => {
  const { consoleUrl, station, reader, present } = await startConsole({ worker: false });
  const page = await open(consoleUrl);
  await visit(page, "Tags");
  const [live, write, batch] = ["On the reader", "Write", "Batch"].map((name) => card(page, name));
  await shows(live, /simulated.*No tag/);

  present("ntag215");
  await station.write([
    { type: "text", text: HOSTILE },
    { type: "uri", uri: "javascript:alert(1)" },
  ]);
  await shows(live, /NTAG215.*<img src=x.*javascript:alert\(1\)/);
  expect(await live.getByRole("link").count()).toBe(0);
  await shows(card(page, "Memory map"), /NDEF message.*e1 ?10 ?3e ?00/);

  await write.getByLabel("URL").fill("example.com");
  await shows(write, "has no scheme");
  const uri = `https://example.com/${"a".repeat(150)}`;
  await write.getByLabel("URL").fill(uri);
  await shows(write, /167 bytes.*NTAG213 30 over.*NTAG215 325 free/);
  await expectUsable(page);
  await press(write, "Write tag");
  await shows(write, "Wrote 167 bytes to NTAG215");
  await shows(live, uri);
  expect((await station.read()).records).toEqual([{ type: "uri", uri }]);

  await press(live, "Erase tag");
  await press(page.getByRole("dialog"), "Erase");
  await shows(live, "holds no records");
  reader.remove();
  await shows(live, "No tag");

  const csv = `label,url\n"${HOSTILE.replace('"', '""')}",https://example.com/1\nRoom 2,https://example.com/2\n`;
  await page
    .getByLabel("CSV or xlsx file")
    .setInputFiles({ name: "rooms.csv", mimeType: "text/csv", buffer: Buffer.from(csv) });
  await press(batch, "Start batch");
  await shows(batch, /0 of 2 tags.*row 2: <img src=x/);
  await press(live, "Present new tag");
  await shows(batch, /1 of 2 tags.*row 3: Room 2/);
  await press(live, "Present new tag");
  await shows(batch, /done.*2 of 2 tags/);
  await shows(live, "https://example.com/2");
});

test("a tag gets a template, a password and the lock, and a batch gets a template", async () => {
  const { consoleUrl, station, present } = await startConsole({ worker: false });
  const page = await open(consoleUrl);
  await visit(page, "Tags");
  const [live, write, batch] = ["On the reader", "Write", "Batch"].map((name) => card(page, name));
  const confirm = (verb) => press(page.getByRole("dialog"), verb);
  present("ntag213");
  const { tagId } = await station.read();

  await write.getByLabel("URL").fill("https://example.com/{uid}");
  await write.getByText("Template, password and lock").click();
  await write.getByLabel("Use as a template").check();
  await write.getByLabel("Tag password").fill("sesame");
  await write.getByLabel("Demand the password").selectOption("write");
  await press(write, "Write tag");
  await shows(live, new RegExp(`write-protected.*example.com/${tagId}`));
  await expectUsable(page);

  await live.getByLabel("Tag password").fill("wrong");
  await press(live, "Remove password");
  await shows(live, "refuses this password");
  await live.getByLabel("Tag password").fill("sesame");
  await press(live, "Remove password");
  await shows(live, "writable");
  await press(live, "Lock tag");
  await confirm("Lock");
  await shows(live, "read-only");

  present("ntag213");
  const file = { name: "products.csv", mimeType: "text/csv", buffer: Buffer.from("sku\nA 1\n") };
  await page.getByLabel("CSV or xlsx file").setInputFiles(file);
  await batch.getByText("Template, password and lock").click();
  await batch.getByLabel("Use as a template").check();
  await batch.getByLabel("Link for every row").fill("https://example.com/p/{sku}");
  await batch.getByLabel("Lock after writing").check();
  await press(batch, "Start batch");
  await confirm("Lock");
  await shows(live, /read-only.*example.com\/p\/A%201/);
});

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
