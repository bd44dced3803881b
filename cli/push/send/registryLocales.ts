import type { Environment } from "../../../src/settings/environment.js";
import type { TokenRow } from "../../../src/tables/tokens.js";

/** Fills in the registered locale of each row that has none. */
export async function* withRegistryLocales(
  batches: AsyncIterable<TokenRow[]>,
  environment: Environment,
  project: string | undefined,
): AsyncGenerator<TokenRow[]> {
  const store = await (await import("../../../queues/store.js")).openStore(environment);
  try {
    const registry = store.devices(store.projects.nameOf(project));
    for await (const rows of batches) {
      const devices = await registry.find(rows.map(({ token }) => token));
      yield rows.map((row, index) => ({ ...row, locale: row.locale ?? devices[index]?.locale }));
    }
  } finally {
    await store.close();
  }
}
