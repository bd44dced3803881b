import { join } from "node:path";

/** The path of a file of other people's test data. Skips the calling test where none is configured. */
export function outsideData(context, ...segments) {
  const folder = process.env.PUSHTAP_TEST_DATA;
  context.skip(!folder, "PUSHTAP_TEST_DATA does not name a folder of outside test data");
  return join(folder, ...segments);
}
