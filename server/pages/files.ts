import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { extname, join, sep } from "node:path";
import type { FastifyReply } from "fastify";
import { InputError } from "../../src/errors.js";

export const HTML = "text/html; charset=utf-8";
const SCRIPT = "text/javascript; charset=utf-8";

const MEDIA_TYPES: Record<string, string> = {
  ".css": "text/css; charset=utf-8",
  ".ico": "image/x-icon",
  ".js": SCRIPT,
  ".json": "application/json",
  ".mjs": SCRIPT,
  ".png": "image/png",
  ".svg": "image/svg+xml",
};

/** Paths on disk by their name in a URL. A request only ever picks from these, so it cannot name another file. */
export type Files = ReadonlyMap<string, string>;

export function filesIn(folder: string, prefix = ""): Files {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" });
  return new Map(
    names
      .filter((name) => extname(name) in MEDIA_TYPES)
      .map((name) => [prefix + name.replaceAll(sep, "/"), join(folder, name)]),
  );
}

export async function sendFile(reply: FastifyReply, files: Files, name: string): Promise<FastifyReply> {
  const path = files.get(name);
  if (!path) throw new InputError("NOT_FOUND", "There is no such file.");
  const content = await readFile(path);
  const etag = `"${createHash("sha256").update(content).digest("base64url")}"`;
  reply.headers({ etag, "cache-control": "no-cache", "content-type": MEDIA_TYPES[extname(path)] });
  return reply.request.headers["if-none-match"] === etag ? reply.status(304).send() : reply.send(content);
}
