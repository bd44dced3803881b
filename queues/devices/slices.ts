/** One script handles this many devices or users, so that Redis is never busy with it for long. */
export const SLICE_SIZE = 500;

export function* slices<Item>(items: readonly Item[]): Generator<Item[]> {
  for (let start = 0; start < items.length; start += SLICE_SIZE) yield items.slice(start, start + SLICE_SIZE);
}
