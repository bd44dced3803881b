import { writeFileSync } from "node:fs";
import { AppCopy } from "./appCopy.js";
import { listAppFiles } from "./appFiles.js";
import { type AppSettings, firstStart } from "./firstStart.js";
import { type Packing, readPacking } from "./packing.js";
import type { PhpRuntime } from "./phpRuntime.js";

/** Puts an app's code on the phone as a build would, and starts it for the first time. */
export class Installer {
  readonly #php: PhpRuntime;
  readonly #copy: AppCopy;
  #settings: AppSettings | undefined;

  constructor(php: PhpRuntime) {
    this.#php = php;
    this.#copy = new AppCopy(php.folder);
  }

  /** Copies the app in `source`, boots it and migrates its database. Resolves with the app's own settings. */
  async install(source: string, { keepsData }: { keepsData: boolean }): Promise<AppSettings> {
    const php = this.#php;
    const packing = readPacking(source, php.platform);
    const app = listAppFiles(source, php.folder, packing);
    await php.pages.endPersistent();
    if (!keepsData && this.#settings && this.#copy.canRestore(app.files)) {
      this.#copy.restore();
      return this.#settings;
    }
    const hasServed = php.app !== undefined;
    [php.source, php.app] = [source, app];
    this.#copy.install(app.files, { keepsData });
    php.forgetCompiledCode();
    this.#tellPhp(packing);
    const restarted = hasServed && php.pages.restart();
    this.#settings = await firstStart(php, app, packing.configCache).finally(() => restarted);
    this.#tellPhp(packing, this.#settings);
    if (!keepsData) this.#copy.rememberAsFresh();
    return this.#settings;
  }

  /** Writes what `Phone::setting()` reads. */
  #tellPhp({ variables }: Packing, learnt?: AppSettings): void {
    const { setup, source, folder, origin, app, host, settingsFile } = this.#php;
    const given = Object.keys(setup.env ?? {});
    const settings = {
      ...learnt,
      source,
      folder,
      origin,
      port: host.channel.port,
      preload: setup.preload,
      pathPackages: app?.pathPackages,
      variables: [...variables.kept.filter((name) => !(name in host.env)), ...given],
      droppedVariables: variables.dropped.filter((name) => !given.includes(name)),
    };
    writeFileSync(settingsFile, JSON.stringify(settings));
  }
}
