import type { CommandModule } from "../command.js";
import { columns } from "../output.js";
import { atReader, declareReaderFlags } from "./atReader.js";

const CARDS = { none: "empty", tag: "a tag is on it", contact: "contact card or SAM, ignored" };

export default {
  declare: declareReaderFlags,
  examples: ["nfc:readers"],
  run: (invocation): Promise<number> =>
    atReader(invocation, async ({ station, wait }) => {
      station.readers.require(wait.reader);
      const chosen = station.readers.readers(wait.reader).map(({ name }) => name);
      const readers = station.status().readers.filter(({ name }) => chosen.includes(name));
      const rows = readers.map(({ name, card, dialect }) => [name, `${dialect} commands`, CARDS[card]]);
      invocation.output.result({ readers, simulated: station.simulated }, columns(rows));
      return 0;
    }),
} satisfies CommandModule;
