function pack({ etag, body }) {
  return JSON.stringify({ etag, body });
}

function unpack(text) {
  const { etag, body } = JSON.parse(text);
  return { etag, body: Buffer.from(body.data) };
}

export function createCache(redis, key) {
  return {
    async remember(name, produce) {
      const stored = await redis.hget(key, name);
      if (stored !== null) return unpack(stored);
      const entry = await produce();
      await redis.hset(key, name, pack(entry));
      return entry;
    },
    clear: () => redis.del(key),
  };
}
