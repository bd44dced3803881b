import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { codeOf, messageOf } from "../../src/errors.js";
import { temporaryFolder } from "../../src/process/leftovers.js";
import type { VirtualAccess } from "../core/virtualAccess.js";
import { queryDatabase, type SqlBindings, type SqlRow } from "../host/queryDatabase.js";
import type { AppControl } from "./appControl.js";
import type { Session } from "./session.js";
import type { TestScope } from "./testScope.js";

/** Where NativePHP's shell keeps the app's database, in the form that Appium's `pullFile` takes after the app's id. */
const DATABASE = {
  android: "/app_storage/persisted_data/database/database.sqlite",
  ios: ":data/Library/Application Support/database/database.sqlite",
};

/** The app's code and what it has stored, as a test prepares and reads them. */
export class AppData {
  readonly #test: TestScope;
  readonly #app: AppControl;

  constructor(test: TestScope, app: AppControl) {
    this.#test = test;
    this.#app = app;
  }

  async reset(folder?: string): Promise<void> {
    const { plan, platform, skip } = this.#test;
    if (plan.virtual || folder !== undefined) return this.#install("reset", folder);
    const isAndroid = plan.phone.platform === "android";
    if (!isAndroid && !plan.app.iosBuild)
      skip("iOS forgets an app's data only on a reinstall: set app.iosBuild");
    await this.#app.leave();
    // On iOS, resetting a permission that has been answered is a reinstall.
    if (isAndroid) await this.#session.mobile("clearApp", { appId: plan.app.id });
    else await platform.forcePermission("not_determined", "granted");
    await this.#app.foregroundAndPair();
  }

  update(folder?: string): Promise<void> {
    return this.#install("update", folder);
  }

  artisan(args: readonly string[]): Promise<string> {
    if (!Array.isArray(args))
      throw new TypeError('phone.artisan takes a list, such as ["db:seed", "--force"].');
    return this.#virtual("only a virtual phone takes an Artisan command from outside the app").artisan(
      args.map(String),
    );
  }

  async query(sql: string, bindings: SqlBindings): Promise<SqlRow[]> {
    const { plan, services, skip } = this.#test;
    if (plan.virtual && services.virtual)
      return queryDatabase(await services.virtual.database(), sql, bindings);
    const folder = temporaryFolder("pushtap-db-");
    try {
      const path = join(folder.path, "database.sqlite");
      const whole = await this.#pull("").catch(() =>
        skip("Appium can read the database only of a debuggable Android build, or on an iOS simulator"),
      );
      writeFileSync(path, whole);
      // In WAL mode, the newest rows are in a second file.
      writeFileSync(`${path}-wal`, await this.#pull("-wal").catch(() => ""));
      const copy = { php: process.env.PUSHTAP_PHP ?? "php", path, isReadOnly: true };
      return await queryDatabase(copy, sql, bindings).catch((error: unknown) => {
        if (codeOf(error) === "ENOENT") skip("reading the phone's database needs PHP on this machine");
        if (messageOf(error).endsWith("readonly database"))
          skip("only a virtual phone's database can be changed");
        throw error;
      });
    } finally {
      folder.remove();
    }
  }

  get #session(): Session {
    return this.#test.session as Session;
  }

  async #pull(suffix: string): Promise<Buffer> {
    const { app, phone } = this.#test.plan;
    const remotePath = `@${app.id}${DATABASE[phone.platform]}${suffix}`;
    return Buffer.from(String(await this.#session.mobile("pullFile", { remotePath })), "base64");
  }

  async #install(how: "reset" | "update", folder: string | undefined): Promise<void> {
    const phone = this.#virtual("only a virtual phone can install an app from its folder");
    await this.#app.leave();
    // The next test must get neither other code nor a database whose migration has failed.
    const { cleanups } = this.#test;
    cleanups.set("install", () => phone.reset(null));
    await phone[how](folder === undefined ? null : resolve(folder));
    if (folder === undefined) cleanups.delete("install");
    await this.#app.foreground();
  }

  #virtual(reason: string): VirtualAccess {
    const { plan, services, skip } = this.#test;
    return (plan.virtual && services.virtual) || skip(reason);
  }
}
