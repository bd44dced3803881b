import { open, rename, rm, stat } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { z } from "zod";
import { deviceOf, type StoredDevice } from "../../queues/devices/device.js";
import type { DeviceRegistry } from "../../queues/devices/registry.js";
import { projectSchema } from "../../src/fcm/request/request.js";
import { EXPORT_HEADER, exportLine, TOPICS } from "../../src/tables/deviceExport.js";
import { fileError } from "../../src/userFiles.js";
import { type CommandModule, parseFlags } from "../command.js";
import { PROJECT_FLAG } from "./projectFlag.js";
import { withRegistry } from "./registry.js";

const flagsSchema = z.object({ project: projectSchema.optional() });

function lineOf(stored: StoredDevice, topics: string[] | undefined): string {
  const device = deviceOf(stored);
  const [, , , , , unclaimed] = stored;
  return exportLine({ ...device, lastSeen: device.lastSeenAt, unclaimed: String(unclaimed) }, topics);
}

/** Replaces a file only once the new one is whole, so a failed export leaves the last one in place. */
async function save(path: string, text: AsyncIterable<string>): Promise<void> {
  const refuse = (error: unknown): never => {
    throw fileError("write", path, error);
  };
  const isSpecial = await stat(path).then(
    (stats) => !stats.isFile(),
    () => false,
  );
  const draft = isSpecial ? path : `${path}.${process.pid}.tmp`;
  const file = await open(draft, "w", 0o600).catch(refuse);
  try {
    for await (const piece of text) await file.appendFile(piece).catch(refuse);
    if (!isSpecial) await rename(draft, path).catch(refuse);
  } finally {
    await file.close();
    if (!isSpecial) await rm(draft, { force: true });
  }
}

const command: CommandModule = {
  declare: (program) =>
    program.argument("<file>", "the CSV file to write; - for stdout").option(...PROJECT_FLAG),
  examples: ["devices:export devices.csv", "devices:export - --project shop"],

  async run({ args: [path = ""], flags, environment, output }) {
    const { project } = parseFlags(flagsSchema, flags);
    let exported = 0;
    async function* csv(registry: DeviceRegistry): AsyncGenerator<string> {
      const hasTopics = await registry.topics.areInUse();
      yield hasTopics ? EXPORT_HEADER.replace("\n", `,${TOPICS.heading}\n`) : EXPORT_HEADER;
      for await (const devices of registry.scan()) {
        exported += devices.length;
        output.progress(`${exported} devices`);
        const topics = hasTopics
          ? await Promise.all(devices.map(([, user]) => registry.topics.of(user)))
          : [];
        yield devices.map((device, index) => lineOf(device, topics[index])).join("");
      }
    }
    await withRegistry(environment, project, (registry) =>
      path === "-" ? pipeline(csv(registry), process.stdout, { end: false }) : save(path, csv(registry)),
    );
    if (path === "-") output.note(`${exported} devices exported.`);
    else output.result({ exported, file: path }, `${exported} devices exported to ${path}.`);
    return 0;
  },
};

export default command;
