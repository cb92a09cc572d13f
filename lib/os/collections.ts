/** `items` in their order, with each only once. */
export function unique<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

/** The parts of `text` between each `separator`, without the empty ones. */
export function splitNonEmpty(text: string, separator: string): string[] {
  return text.split(separator).filter(Boolean);
}

/** The value of `key` in `cache`. If there is none, `create` makes it, and it is stored. */
export function getOrCreate<Key, Value>(
  cache: Map<Key, Value>,
  key: Key,
  create: () => Value,
): Value {
  if (!cache.has(key)) cache.set(key, create());
  return cache.get(key) as Value;
}
