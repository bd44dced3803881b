import { expect, test } from "vitest";
import { verifyTap } from "../../nfc.js";
import { link } from "../nfc/support/setup.js";
import { card, expectUsable, press, shows, useChromium, visit } from "./browser.js";
import { HOSTILE, startConsole } from "./support.js";

const open = useChromium();
const sunKey = "1".repeat(32);

async function tagsPage() {
  const service = await startConsole({ worker: false, settings: { PUSHTAP_SUN_KEY: sunKey } });
  const page = await open(service.consoleUrl);
  await visit(page, "Tags");
  const [live, write, batch] = ["On the reader", "Write", "Batch"].map((name) => card(page, name));
  const choose = (name, text) =>
    page
      .getByLabel("CSV or xlsx file")
      .setInputFiles({ name, mimeType: "text/csv", buffer: Buffer.from(text) });
  return {
    ...service,
    page,
    live,
    write,
    batch,
    choose,
    confirm: (verb) => press(page.getByRole("dialog"), verb),
  };
}

test("the tag on the reader shows live, and can be written, erased and batched", async () => {
  const { page, live, write, batch, station, present, reader } = await tagsPage();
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
  const { page, live, write, batch, station, present, confirm } = await tagsPage();
  present("ntag213");
  const { tagId } = await station.read();

  await write.getByLabel("URL").fill("https://example.com/{uid}");
  await write.getByText("Template, password and lock").click();
  await write.getByLabel("Use as a template").check();
  await write.getByLabel("Tag password").fill("sesame");
  await write.getByLabel("Demand the password").selectOption("write");
  await press(write, "Write tag");
  await shows(write, "The two passwords differ");
  await write.getByLabel("Repeat the password").fill("sesame");
  await press(write, "Write tag");
  await shows(live, new RegExp(`write-protected.*example.com/${tagId}`));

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

test("a password is set and changed after typing it twice, and a write uses the one in view", async () => {
  const { page, live, write, station, present } = await tagsPage();
  present("ntag213");
  const save = async (password, repeated) => {
    await live.getByLabel("New password").fill(password);
    await live.getByLabel("Repeat the password").fill(repeated);
    await press(live, "Save password");
  };
  await press(live, "Set password");
  await save("first", "frist");
  await shows(live, "The two passwords differ");
  await save("first", "first");
  await press(live, "Change password");
  await save("second", "second");
  await shows(live, "The tag has its new password");

  await write.getByLabel("URL").fill("https://example.com/{uid}");
  await shows(write, "{uid} is written as it is");
  await live.getByLabel("Tag password").fill("");
  await press(write, "Write tag");
  await shows(write, "Enter the tag's password.");
  await live.getByLabel("Tag password").fill("second");
  await press(write, "Write tag");
  await shows(write, "Wrote");
  await station.erase({ tagPassword: "second" });
  await press(live, "Change password");
  await expectUsable(page);
});

test("a signed link is set up and undone", async () => {
  const { live, write, station, present, confirm } = await tagsPage();
  present("ntag424");
  await write.getByLabel("URL").fill("https://example.com/tap");
  await write.getByLabel("Sign the link").check();
  await press(write, "Write tag");
  await shows(live, "signs its link");
  const { content, tagId } = await station.read();
  expect(verifyTap(content, sunKey).uid).toBe(tagId);
  await press(live, "Erase tag");
  await confirm("Erase");
  await shows(live, /writable.*holds no records/);
});

test("a batch asks before it writes over the tag on the reader, and resumes after a reload", async () => {
  const { page, batch, station, present, choose } = await tagsPage();
  present("ntag213");
  await station.write(link("in-use"));
  await choose("products.csv", "sku\n1\n2\n");
  await batch.getByText("Template, password and lock").click();
  await batch.getByLabel("Use as a template").check();
  await batch.getByLabel("Link for every row").fill("https://example.com/{sku}");
  await press(batch, "Start batch");
  await shows(batch, /0 of 2 tags.*Should this batch write over it/);
  await expectUsable(page);
  await press(batch, "Write over it");
  await shows(batch, "1 of 2 tags");
  await press(batch, "Stop batch");
  await shows(batch, "stopped");

  await page.reload();
  await choose("products.csv", "sku\n1\n2\n");
  await press(batch, "Start batch");
  await shows(batch, "running");
  present("ntag213");
  await shows(batch, "2 of 2 tags");
  expect((await station.read()).records).toEqual(link("2"));
});
