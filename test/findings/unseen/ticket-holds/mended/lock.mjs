import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

const LEASE_MS = 5000;
const RETRY_MS = 5;
const RELEASE = `if redis.call('get', KEYS[1]) == ARGV[1] then redis.call('del', KEYS[1]) end`;

async function acquire(redis, key) {
  const token = randomUUID();
  while (!(await redis.set(key, token, 'PX', LEASE_MS, 'NX'))) {
    await sleep(RETRY_MS);
  }
  return () => redis.eval(RELEASE, 1, key, token);
}

export async function exclusively(redis, name, task) {
  const release = await acquire(redis, `lock:${name}`);
  try {
    return await task();
  } finally {
    await release();
  }
}
