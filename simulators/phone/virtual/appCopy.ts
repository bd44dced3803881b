import {
  appendFileSync,
  constants,
  copyFileSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { type AppFile, versionOf } from "./appFiles.js";

export const DATABASE = join("database", "database.sqlite");
export const CACHE_LOCKS = join("storage", "framework", "cache", "data", "locks");
export const LARAVEL_LOG = join("storage", "logs", "laravel.log");

/** What an update keeps. */
const DATA = /^(storage$|database\/(database|.+\.connection)\.sqlite)/;
const COMPILED_VIEWS = "storage/framework/views";
const EMPTY_FOLDERS = [
  "bootstrap/cache",
  COMPILED_VIEWS,
  ...["app/public", "framework/cache/data", "framework/sessions", "logs"].map((name) => `storage/${name}`),
];

type Files = ReadonlyMap<string, AppFile>;

/** A copy of an app, so that whatever it writes under `base_path()` stays on the phone. Only what differs is copied again. */
export class AppCopy {
  readonly folder: string;
  #files: Files = new Map();
  /** The version that each entry of the copy had when it was made. */
  readonly #made = new Map<string, string>();
  /** What the first start on empty storage wrote. */
  #freshData: Map<string, Buffer> | undefined;

  constructor(folder: string) {
    this.folder = folder;
  }

  /** Whether `restore` can stand for a fresh install of these files. */
  canRestore(files: Files): boolean {
    const isSame = ([name, { version }]: [string, AppFile]): boolean =>
      this.#files.get(name)?.version === version;
    return this.#freshData !== undefined && files.size === this.#files.size && [...files].every(isSame);
  }

  install(files: Files, { keepsData }: { keepsData: boolean }): void {
    this.#freshData = undefined;
    this.#remove(COMPILED_VIEWS);
    this.#match(files, (name) => keepsData && DATA.test(name));
  }

  rememberAsFresh(): void {
    const written = [...this.#strays("", () => false)].flatMap((name) => this.#filesIn(name));
    this.#freshData = new Map(written.map((name) => [name, readFileSync(join(this.folder, name))]));
  }

  /** Returns to the state that `rememberAsFresh` saw, without migrating again. */
  restore(): void {
    // The code is the same, so its compiled views stay.
    const isKept = (name: string): boolean => `${COMPILED_VIEWS}/`.startsWith(`${name}/`);
    for (const parent of ["storage/", "storage/framework/"])
      for (const name of [...this.#strays(parent, isKept)]) this.#remove(name);
    this.#match(this.#files, isKept);
    for (const [name, content] of this.#freshData ?? []) {
      mkdirSync(dirname(join(this.folder, name)), { recursive: true });
      writeFileSync(join(this.folder, name), content);
    }
  }

  #match(files: Files, isKept: (name: string) => boolean): void {
    for (const [name, { version }] of this.#files)
      if (files.get(name)?.version !== version) this.#made.delete(name);
    this.#files = files;
    for (const name of [...this.#strays("", isKept)]) this.#remove(name);
    for (const [name, file] of files) if (!this.#isIntact(name)) this.#make(name, file);
    for (const name of EMPTY_FOLDERS) mkdirSync(join(this.folder, name), { recursive: true });
    appendFileSync(join(this.folder, DATABASE), "");
  }

  /** The entries below `prefix` that are not as they were copied. */
  *#strays(prefix: string, isKept: (name: string) => boolean): Generator<string> {
    const path = join(this.folder, prefix);
    for (const entry of lstatSync(path, { throwIfNoEntry: false }) ? readdirSync(path) : []) {
      const name = prefix + entry;
      if (isKept(name)) continue;
      if (this.#files.get(name)?.kind === "folder" && this.#versionOf(name) === "folder")
        yield* this.#strays(`${name}/`, isKept);
      else if (!this.#isIntact(name)) yield name;
    }
  }

  #filesIn(name: string): string[] {
    const stats = lstatSync(join(this.folder, name));
    if (!stats.isDirectory()) return stats.isFile() ? [name] : [];
    return readdirSync(join(this.folder, name)).flatMap((entry) => this.#filesIn(`${name}/${entry}`));
  }

  #versionOf(name: string): string {
    const stats = lstatSync(join(this.folder, name), { throwIfNoEntry: false });
    return stats ? (stats.isDirectory() ? "folder" : versionOf(stats)) : "missing";
  }

  #isIntact(name: string): boolean {
    return this.#made.has(name) && this.#made.get(name) === this.#versionOf(name);
  }

  #make(name: string, file: AppFile): void {
    const path = join(this.folder, name);
    if (file.kind === "folder") mkdirSync(path, { recursive: true });
    else if (file.kind === "text") writeFileSync(path, file.text);
    else if (file.kind === "file") copyFileSync(file.from, path, constants.COPYFILE_FICLONE);
    // Windows allows a junction where a symbolic link would need an administrator.
    else symlinkSync(file.from, path, "junction");
    this.#made.set(name, this.#versionOf(name));
  }

  #remove(name: string): void {
    rmSync(join(this.folder, name), { recursive: true, force: true, maxRetries: 10 });
  }
}
