export function createJobs(redis, key) {
  let running = true;
  return {
    add: (job) => redis.lpush(key, JSON.stringify(job)),
    async work(handle) {
      while (running) {
        const entry = await redis.brpop(key, 0.2);
        if (entry) await handle(JSON.parse(entry[1]));
      }
    },
    stop() {
      running = false;
    },
  };
}
