const POLL_INTERVAL = 200;
const CLAIM = `
  update pw_jobs set state = 'running'
  where id = (
    select id from pw_jobs where state = 'waiting' order by id limit 1 for update skip locked
  )
  returning id, payload`;

const delay = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

module.exports = class Worker {
  finished = 0;

  constructor(pool, handler) {
    this.pool = pool;
    this.handler = handler;
  }

  async perform(job) {
    await this.handler(job.payload);
    await this.pool.query(`update pw_jobs set state = 'done' where id = $1`, [job.id]);
    this.finished++;
  }

  async run({ maxJobs }) {
    while (this.finished < maxJobs) {
      const [job] = (await this.pool.query(CLAIM)).rows;
      if (job) await this.perform(job);
      else await delay(POLL_INTERVAL);
    }
  }
};
