export function createJobs(redis, key) {
  let running = true;
  return {
    add: (job) => redis.lpush(key, JSON.stringify(job)),
    async work(handle) {
      const reader = redis.duplicate();
      while (running) {
        const entry = await reader.brpop(key, 0.2);
        if (entry) await handle(JSON.parse(entry[1]));
      }
      await reader.quit();
    },
    stop() {
      running = false;
    },
  };
}
