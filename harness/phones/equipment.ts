import { z } from "zod";
import type { EventName, EventPayload } from "../../src/events/types.js";
import { jsonOrUndefined } from "../../src/jsonOrUndefined.js";
import type { NdefRecordInput } from "../../src/ndef/index.js";
import { AppFailure, LabFault } from "../core/labFault.js";
import type { Placement, TagRole } from "../core/rig.js";
import type { SentPush } from "../events/eventLog.js";
import { show } from "../events/payloads.js";
import type { AppControl } from "./appControl.js";
import type { OnePush, StationReading } from "./labServices.js";
import { skipIfLacking, skipWithoutPush } from "./lacks.js";
import type { TestScope } from "./testScope.js";

export type PushRequest<Name extends EventName> = Omit<OnePush, "event" | "payload"> & {
  event?: Name;
  payload?: NoInfer<EventPayload<Name>>;
};

export interface Push {
  /** The environment variables with which `serve`, or your own backend, reaches this run's phones. */
  readonly settings: Readonly<Record<string, string>>;
  /** Resolves with FCM's message id. Throws unless FCM accepts the message. */
  send<Name extends EventName>(request: PushRequest<Name>): Promise<string>;
}

/** The lab's tags. Each method takes the main tag unless told otherwise, and moves it there first. */
export interface Tags {
  /** Holds a tag to the phone, until another is moved or the test ends. */
  present(tag?: TagRole): Promise<void>;
  remove(): Promise<void>;
  /** These three use the station's reader. */
  read(tag?: TagRole): Promise<StationReading>;
  write(records: NdefRecordInput | NdefRecordInput[], tag?: TagRole): Promise<void>;
  erase(tag?: TagRole): Promise<void>;
}

const eventDataSchema = z.object({ event: z.string(), payload: z.unknown().optional() });

function eventIn({ event, payload, data }: { event?: string; payload?: unknown; data?: unknown }): SentPush {
  const sent = event ? { event, payload } : eventDataSchema.safeParse(data).data;
  const json = sent?.payload;
  return { name: sent?.event, payload: typeof json === "string" ? jsonOrUndefined(json) : json };
}

export function pushFor(test: TestScope, app: AppControl): Push {
  const { services, log, timeline } = test;
  return {
    settings: test.plan.pushSettings,
    async send(request) {
      await skipWithoutPush(test);
      if (request.dataOnly || !(request.title || request.body)) skipIfLacking(test, "silent-push");
      const sent = eventIn(request);
      await app.screen.listen();
      const content = sent.name
        ? `${sent.name} ${show(sent.payload ?? {})}`
        : show(request.title ?? request.data);
      timeline.add("trigger", `Push ${content}`);
      log.notePush(sent);
      const result = await services.send(request as OnePush);
      if (result.outcome === "accepted") return result.messageId;
      const message = `FCM did not accept the push (${result.code}): ${result.message}`;
      throw result.outcome === "dead"
        ? new AppFailure("DEAD_TOKEN", message)
        : new LabFault("PUSH_FAILED", message);
    },
  };
}

export function tagsFor(test: TestScope, app: AppControl): Tags {
  const { plan, services, timeline, cleanups, skip } = test;

  function requireRig(tag: TagRole, target: Placement["target"]): void {
    // The station serves a phone without NFC too, if it has a rig.
    if (target === "phone" || !plan.rig) skipIfLacking(test, "nfc");
    const rig = plan.rig ?? skip(`${plan.phone.name} has no rig to move tags`);
    if (!rig.tags.includes(tag)) skip(`the rig holds no "${tag}" tag`);
    if (!rig.targets.includes(target)) skip(`the rig cannot move a tag to the ${target}`);
    if (target === "station" && !plan.hasReader) skip("the lab file lists no reader");
  }

  async function write(records: NdefRecordInput[], tag: TagRole, verb: string): Promise<void> {
    requireRig(tag, "station");
    timeline.add("step", `The station ${verb} the ${tag} tag`);
    await services.writeTag(tag, records);
  }

  return {
    async present(tag = "main") {
      requireRig(tag, "phone");
      await app.screen.listen();
      cleanups.set("tag", () => services.removeTag());
      timeline.add("trigger", `Hold the ${tag} tag to the phone`);
      await services.presentTag(tag);
    },
    async remove() {
      timeline.add("step", "Take the tag away");
      await services.removeTag();
    },
    async read(tag = "main") {
      requireRig(tag, "station");
      timeline.add("step", `The station reads the ${tag} tag`);
      return services.readTag(tag);
    },
    write: (records, tag = "main") => write([records].flat(), tag, "writes"),
    erase: (tag = "main") => write([], tag, "erases"),
  };
}
