import type { z } from "zod";
import { coreEvent, type PluginModel, taking, tracked } from "./plugin.js";

/** The `ftyp` box with which an M4A file starts. The recording holds no sound. */
const EMPTY_M4A = Buffer.from("\0\0\0\x18ftypM4A \0\0\0\0M4A isom", "latin1");

export const microphone: PluginModel = (system) => {
  const { device } = system;
  let recording: (z.infer<typeof tracked> & { status: "recording" | "paused" }) | undefined;
  let path = "";

  const setStatus = (status: "recording" | "paused") => (): object => {
    if (recording) recording.status = status;
    return {};
  };

  return {
    functions: {
      "Microphone.Start": taking(tracked, (request) =>
        device.permissions.request("microphone", (isGranted) => {
          const refusal = { cancelled: true, reason: "permission_denied", id: request.id };
          if (isGranted) recording ??= { ...request, status: "recording" };
          else if (device.isAndroid) system.emit(coreEvent("Microphone\\MicrophoneCancelled"), refusal);
        }),
      ),
      "Microphone.Stop"() {
        if (!recording) return {};
        const { id, event = coreEvent("Microphone\\MicrophoneRecorded") } = recording;
        recording = undefined;
        path = system.saveToCache("recording", "m4a", EMPTY_M4A);
        system.emit(event, { path, mimeType: "audio/m4a", id });
        return {};
      },
      "Microphone.Pause": setStatus("paused"),
      "Microphone.Resume": setStatus("recording"),
      "Microphone.GetStatus": () => ({ status: recording?.status ?? "idle" }),
      "Microphone.GetRecording": () => ({ path }),
    },
    onEnd() {
      recording = undefined;
      path = "";
    },
  };
};
