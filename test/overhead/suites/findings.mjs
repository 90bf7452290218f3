// Findings, on twenty programs with one fault each and on their mended twins. It needs Debian's PostgreSQL and Redis.

import { readFileSync } from 'node:fs';
import { examine, falseAmong, isFound, PROGRAMS } from '../../findings/examine.mjs';
import { startPostgres, startRedis } from '../../support/databases.mjs';

const SERVERS = PROGRAMS.filter(({ name, entry }) =>
  readFileSync(`test/findings/unseen/${name}/slow/${entry}`, 'utf8').includes('listen('),
);

/** The names of the programs whose findings pass `isListed`, for each such test. */
async function examineAll({ version, programs = PROGRAMS, ...options }, ...tests) {
  const [postgres, redis] = [await startPostgres(), await startRedis()];
  const env = { DATABASE_URL: postgres.url, REDIS_URL: `redis://127.0.0.1:${redis.port}` };
  const lists = tests.map(() => []);
  try {
    for (const program of programs) {
      const { findings } = await examine(program, version, { env, ...options });
      tests.forEach((isListed, i) => isListed(program, findings) && lists[i].push(program.name));
    }
  } finally {
    await Promise.all([postgres.stop(), redis.stop()]);
  }
  return lists;
}

const isMissed = (program, findings) => !isFound(program, findings);

export const cases = [
  {
    name: 'the line and the cause in the first three',
    unit: `of ${PROGRAMS.length}`,
    atLeast: 17,
    tellsDetail: true,
    async run() {
      const [missed] = await examineAll({ version: 'slow' }, isMissed);
      return {
        value: PROGRAMS.length - missed.length,
        detail: missed.map((it) => `not ${it}`).join(', '),
      };
    },
  },
  {
    name: 'mended programs with a false finding',
    unit: `of ${PROGRAMS.length}`,
    atMost: 1,
    tellsDetail: true,
    async run() {
      const [wrong, any] = await examineAll(
        { version: 'mended' },
        (_, findings) => falseAmong(findings).length > 0,
        (_, findings) => findings.length > 0,
      );
      return {
        value: wrong.length,
        detail: [...wrong, `with any finding: ${any.length}`].join('; '),
      };
    },
  },
  ...['100%', 'auto'].map((duty) => ({
    name: `servers in a rush, with the duty ${duty}`,
    unit: `of ${SERVERS.length}`,
    tellsDetail: true,
    async run() {
      const how = { version: 'slow', programs: SERVERS, isRushed: true, flags: ['--duty', duty] };
      const [missed] = await examineAll(how, isMissed);
      return {
        value: SERVERS.length - missed.length,
        detail: missed.map((it) => `not ${it}`).join(', '),
      };
    },
  })),
];
