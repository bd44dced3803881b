import { readFileSync } from "node:fs";
import { basename, extname } from "node:path";
import { fileError } from "../../src/userFiles.js";
import type { AttachedFile } from "../core/pageProtocol.js";

/** A phone tells a file's type by the end of its name. */
const TYPES: Record<string, string[]> = {
  image: ["jpeg", "png", "gif", "webp", "heic", "avif"],
  video: ["mp4", "webm"],
  audio: ["wav", "ogg"],
  text: ["csv", "html"],
  application: ["pdf", "json", "zip", "xml"],
};
const IRREGULAR: Record<string, string> = {
  jpg: "image/jpeg",
  svg: "image/svg+xml",
  mov: "video/quicktime",
  mp3: "audio/mpeg",
  m4a: "audio/mp4",
  txt: "text/plain",
};

/** A file on this machine, by a path from the working folder, as a file input would hold it. */
export function readAttachment(path: string): AttachedFile {
  const ending = extname(path).slice(1).toLowerCase();
  const family = Object.keys(TYPES).find((each) => TYPES[each]?.includes(ending));
  const type = family ? `${family}/${ending}` : (IRREGULAR[ending] ?? "application/octet-stream");
  try {
    return { name: basename(path), type, base64: readFileSync(path, "base64") };
  } catch (error) {
    throw fileError("read", path, error);
  }
}
