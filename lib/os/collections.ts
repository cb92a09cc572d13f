/** Returns `items` in order, without duplicates. */
export function unique<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

/** Splits `text` at `separator`, and drops the empty parts. */
export function splitNonEmpty(text: string, separator: string): string[] {
  return text.split(separator).filter(Boolean);
}

/** Returns the value of `key` in `cache`, first storing the result of `create` if there is none. */
export function getOrCreate<Key, Value>(
  cache: Map<Key, Value>,
  key: Key,
  create: () => Value,
): Value {
  if (!cache.has(key)) cache.set(key, create());
  return cache.get(key) as Value;
}

/** Maps each key to the `items` that have it. Unlike with `Map.groupBy`, an item has many keys. */
export function indexBy(
  items: Iterable<string>,
  keysOf: (item: string) => string[],
): Map<string, string[]> {
  const index = new Map<string, string[]>();
  for (const item of items) {
    for (const key of keysOf(item)) getOrCreate(index, key, () => []).push(item);
  }
  return index;
}
