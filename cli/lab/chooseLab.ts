import { type Command, Option } from "commander";
import { z } from "zod";
import type { Lab } from "../../harness/lab/lab.js";
import type { SimulatedLabOptions } from "../../harness/simulated/simulatedLab.js";
import { InputError } from "../../src/errors.js";
import { flagName, type Invocation } from "../command.js";

export const labChoiceSchema = z.object({
  lab: z.string().min(1).optional(),
  sim: z.boolean().default(false),
  virtual: z.boolean().default(false),
  app: z.string().min(1).optional(),
});

export interface LabChoice
  extends z.output<typeof labChoiceSchema>,
    Pick<SimulatedLabOptions, "fault" | "webview"> {
  /** The phones that will be used. Other simulated or virtual ones are not started. */
  phone?: string[];
  headed?: boolean;
}

export function declareLabChoice(command: Command): Command {
  return command
    .option("--lab <file>", "the lab file (default: lab.yaml)")
    .addOption(new Option("--virtual", "use virtual phones, which run your app's own PHP").conflicts("sim"))
    .addOption(new Option("--sim", "use simulated phones, which need no PHP").conflicts("lab"))
    .option("--app <dir>", "with --virtual or --sim: the Laravel app (default: app.path, else this folder)");
}

export async function chooseLab(choice: LabChoice, { environment, output }: Invocation): Promise<Lab> {
  const { lab, sim, virtual, app: appFolder } = choice;
  const simOnly = (["fault", "webview"] as const).find((flag) => !sim && choice[flag] !== undefined);
  if (simOnly) throw new InputError("USAGE", `${flagName(simOnly)} is for simulated phones. Add --sim.`);
  if (choice.headed && !virtual)
    throw new InputError("USAGE", "--headed is for virtual phones. Add --virtual.");
  if (!sim && !virtual) {
    if (appFolder) throw new InputError("USAGE", "--app is not for real phones. Add --sim or --virtual.");
    return (await import("../../harness/lab/openLab.js")).openLab(lab, environment);
  }
  const { bothPlatforms } = await import("../../harness/simulated/modelLab.js");
  const phones = bothPlatforms(sim ? "simulated" : "virtual", choice.phone);
  if (sim) {
    const { openSimulatedLab } = await import("../../harness/simulated/simulatedLab.js");
    return openSimulatedLab({ fault: choice.fault, webview: choice.webview, appFolder, phones });
  }
  const { openVirtualLab } = await import("../../harness/simulated/virtualLab.js");
  return openVirtualLab(
    { appFolder, labFile: lab, phones, isHeaded: choice.headed, onNote: (note) => output.note(note) },
    environment,
  );
}
