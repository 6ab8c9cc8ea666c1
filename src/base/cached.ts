/** Computes the value for each key once. */
export function cached<K, V>(compute: (key: K) => V): (key: K) => V {
  const values = new Map<K, V>();
  return (key) => values.get(key) ?? (values.set(key, compute(key)).get(key) as V);
}

/** Stands for a value that is its own key. V8's quick collections keep a WeakMap's values, and so would keep the key. */
const ITSELF = Symbol();

/** The same for objects, which it does not keep alive. */
export function cachedWeakly<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  const values = new WeakMap<K, unknown>();
  return (key) => {
    if (!values.has(key)) {
      const value: unknown = compute(key);
      values.set(key, value === key ? ITSELF : value);
    }
    const known = values.get(key);
    return (known === ITSELF ? key : known) as V;
  };
}

/** The same for one value. */
export function once<V>(compute: () => V): () => V {
  const first = cached(compute);
  return () => first(undefined);
}
