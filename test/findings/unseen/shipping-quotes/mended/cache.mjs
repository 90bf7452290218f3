export function cached(load, maxAge) {
  const entries = new Map();

  function read(key) {
    const entry = entries.get(key);
    return entry && entry.expires > Date.now() ? entry.value : undefined;
  }

  return async function get(key) {
    const known = read(key);
    if (known !== undefined) return known;
    const value = await load(key);
    entries.set(key, { value, expires: Date.now() + maxAge });
    return value;
  };
}
