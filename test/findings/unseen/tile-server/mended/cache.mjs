function pack({ etag, body }) {
  return JSON.stringify({ etag, body: body.toString('base64') });
}

function unpack(text) {
  const { etag, body } = JSON.parse(text);
  return { etag, body: Buffer.from(body, 'base64') };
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
