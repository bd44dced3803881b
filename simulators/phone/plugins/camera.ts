import { extname } from "node:path";
import { z } from "zod";
import { InputError } from "../../../src/errors.js";
import type { GivenFile } from "../prompts.js";
import { coreEvent, orElse, type PluginModel, taking, tracked } from "./plugin.js";

const MIME_TYPES = new Map([
  ...["png", "gif", "webp", "heic", "heif", "avif", "bmp", "jpeg"].map(
    (name) => [name, `image/${name}`] as const,
  ),
  ...["mp4", "webm"].map((name) => [name, `video/${name}`] as const),
  ["jpg", "image/jpeg"],
  ["mov", "video/quicktime"],
  ["3gp", "video/3gpp"],
]);

/** The camera encodes what it sees, so its files have one type whatever was given. */
const CAPTURES = {
  photo: { type: "image", extension: "jpg", taken: "PhotoTaken", cancelled: "PhotoCancelled" },
  video: { type: "video", extension: "mp4", taken: "VideoRecorded", cancelled: "VideoCancelled" },
};

const pickSchema = tracked.extend({
  mediaType: orElse(z.string(), "all"),
  multiple: orElse(z.boolean(), false),
  maxItems: orElse(z.number(), 10),
});

/** Refuses a file that the camera could not have made, or that the picker would not offer. */
function mediumOf({ name, base64 }: GivenFile, types: string[]) {
  const extension = extname(name).slice(1).toLowerCase();
  const mimeType = MIME_TYPES.get(extension) ?? "";
  const type = types.find((each) => mimeType.startsWith(each));
  if (type) return { content: Buffer.from(base64, "base64"), mimeType, extension, type };
  throw new InputError(
    "NOT_POSSIBLE",
    `The app asks for a file of the type ${types.join(" or ")}, not ${name}.`,
  );
}

export const camera: PluginModel = (system) => {
  const { prompts, permissions } = system.device;

  function capture(action: keyof typeof CAPTURES, { id, event }: z.infer<typeof tracked>): void {
    const { type, extension, taken, cancelled } = CAPTURES[action];
    permissions.request("camera", (isGranted) => {
      if (!isGranted) return system.emit(coreEvent("Camera\\PermissionDenied"), { action, id });
      prompts.ask({
        kind: "camera",
        title: action === "photo" ? "Take a photo" : "Record a video",
        message: "",
        buttons: ["Cancel"],
        takes: "file",
        accept: `${type}/*`,
        onButton: () => system.emit(coreEvent(`Camera\\${cancelled}`), { cancelled: true, id }),
        onFiles(files) {
          for (const file of files) {
            const path = system.saveToCache("captured", extension, mediumOf(file, [type]).content);
            const mimeType = MIME_TYPES.get(extension);
            system.emit(event ?? coreEvent(`Camera\\${taken}`), { path, mimeType, id });
          }
        },
      });
    });
  }

  /** The system's picker needs no permission. */
  function pick({ id, event, mediaType, multiple, maxItems }: z.infer<typeof pickSchema>): void {
    const types = [/^(image|video)s?$/i.exec(mediaType)?.[1]?.toLowerCase() ?? ["image", "video"]].flat();
    const report = (payload: object): void =>
      system.emit(event ?? coreEvent("Gallery\\MediaSelected"), { ...payload, id });
    prompts.ask({
      kind: "gallery",
      title: "Choose from the gallery",
      message: "",
      buttons: ["Cancel"],
      takes: multiple ? "files" : "file",
      accept: types.map((type) => `${type}/*`).join(","),
      onButton: () => report({ success: false, files: [], count: 0, cancelled: true }),
      onFiles(given) {
        if (multiple && given.length > maxItems)
          throw new InputError("NOT_POSSIBLE", `The app asks for at most ${maxItems} files.`);
        const files = given
          .map((file) => mediumOf(file, types))
          .map(({ content, ...file }) => ({
            path: system.saveToCache("gallery_selected", file.extension, content),
            ...file,
          }));
        report({ success: true, files, count: files.length });
      },
    });
  }

  return {
    functions: {
      "Camera.GetPhoto": taking(tracked, (params) => capture("photo", params)),
      "Camera.RecordVideo": taking(tracked, (params) => capture("video", params)),
      "Camera.PickMedia": taking(pickSchema, pick),
    },
  };
};
