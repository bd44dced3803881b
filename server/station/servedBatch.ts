import { join } from "node:path";
import { Readable } from "node:stream";
import { codeOf, messageOf } from "../../src/errors.js";
import { type BatchEvent, type BatchOptions, runBatch } from "../../src/nfc/batch/batch.js";
import { type BatchPlan, planBatch } from "../../src/nfc/batch/plan.js";
import type { PlanOptions } from "../../src/nfc/batch/planRow.js";
import type { Station } from "../../src/nfc/station.js";
import { type ExtraSteps, passwordWarnings } from "../../src/nfc/writeOptions.js";
import { worded } from "../../src/remedies.js";
import { ensurePrivateFolder } from "../../src/settings/privateFolder.js";
import { STATION_REMEDIES } from "./remedies.js";
import type { BatchView } from "./shapes.js";

const RECENT_TAGS = 20;

export interface BatchUpload
  extends Pick<BatchOptions, "reader" | "release" | "redo" | "overwrite">,
    ExtraSteps,
    PlanOptions {
  name: string;
  base64: string;
}

/** A batch that runs in the service. Its progress is in `view`. */
export class ServedBatch {
  readonly view: BatchView;
  readonly #stop = new AbortController();
  #ended: Promise<void> = Promise.resolve();

  /** Rejects, with no tag touched, if the rows or their log are refused. The same name resumes the same log. */
  static async start(station: Station, upload: BatchUpload, dataFolder: string): Promise<ServedBatch> {
    const { name, base64, ...options } = upload;
    const plan = await planBatch(Readable.from([Buffer.from(base64, "base64")]), options);
    plan.warnings.push(...passwordWarnings(options.tagPassword));
    const logFolder = join(dataFolder, "batches");
    ensurePrivateFolder(logFolder);
    const log = join(logFolder, `${name}${station.simulated ? ".simulated" : ""}.log.jsonl`);
    const batch = new ServedBatch({ ...plan, name }, log, station.simulated);
    await batch.#run(station, { ...plan, name }, { ...options, log, dataFolder });
    return batch;
  }

  private constructor({ name, rows, warnings }: BatchPlan, log: string, simulated: boolean) {
    const progress = { total: rows.length, written: 0, pending: rows.length, unconfirmed: [] };
    this.view = { name, state: "running", simulated, ...progress, recent: [], warnings: [...warnings], log };
  }

  /** Resolves once the tag that is being written is finished. */
  stop(): Promise<void> {
    this.#stop.abort();
    return this.#ended;
  }

  /** Resolves at the first prompt, or at the end if there is nothing left to write. */
  #run(station: Station, plan: BatchPlan, options: BatchOptions): Promise<void> {
    return new Promise((begun, refused) => {
      const onEvent = (event: BatchEvent): void => {
        this.#note(event);
        if (event.event === "prompt") begun();
      };
      const { signal } = this.#stop;
      this.#ended = runBatch(station, plan, { ...options, onEvent, timeoutMs: 0, signal }).then(
        ({ tags: _, ...summary }) => {
          Object.assign(this.view, summary, { state: summary.stopped ? "stopped" : "done", next: undefined });
          begun();
        },
        (error: unknown) => {
          const stopped = { code: codeOf(error) ?? "INTERNAL", message: messageOf(error) };
          Object.assign(this.view, { state: "stopped", stopped, next: undefined });
          refused(error);
        },
      );
    });
  }

  #note({ progress, ...step }: BatchEvent): void {
    const { view } = this;
    Object.assign(view, progress);
    if (step.event === "warning") view.warnings.push(step.message);
    else if (step.event === "prompt")
      view.next = { row: step.row, label: step.label, tagId: step.tagId, byUid: step.byUid };
    else {
      const { event, row, label, tagId } = step;
      const message = "message" in step ? worded(step, STATION_REMEDIES).message : undefined;
      const reason = event === "skipped" ? step.reason : undefined;
      view.recent = [{ event, row, label, tagId, message, reason }, ...view.recent].slice(0, RECENT_TAGS);
    }
  }
}
