/** The value of `key` in `cache`. If there is none, `create` makes it, and it is stored. */
export function getOrCreate<Key, Value>(
  cache: Map<Key, Value>,
  key: Key,
  create: () => Value,
): Value {
  if (!cache.has(key)) cache.set(key, create());
  return cache.get(key) as Value;
}
