// Findings, on twenty programs with one fault each and on their mended twins. It needs Debian's PostgreSQL and Redis.

import { examine, falseAmong, isFound, PROGRAMS } from '../../findings/examine.mjs';
import { startPostgres, startRedis } from '../../support/databases.mjs';

/** The names of the programs whose findings pass `isListed`, for each such test. */
async function examineAll(version, ...tests) {
  const [postgres, redis] = [await startPostgres(), await startRedis()];
  const env = { DATABASE_URL: postgres.url, REDIS_URL: `redis://127.0.0.1:${redis.port}` };
  const lists = tests.map(() => []);
  try {
    for (const program of PROGRAMS) {
      const { findings } = await examine(program, version, { env });
      tests.forEach((isListed, i) => isListed(program, findings) && lists[i].push(program.name));
    }
  } finally {
    await Promise.all([postgres.stop(), redis.stop()]);
  }
  return lists;
}

export const cases = [
  {
    name: 'the line and the cause in the first three',
    unit: `of ${PROGRAMS.length}`,
    atLeast: 17,
    tellsDetail: true,
    async run() {
      const [missed] = await examineAll('slow', (it, findings) => !isFound(it, findings));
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
        'mended',
        (_, findings) => falseAmong(findings).length > 0,
        (_, findings) => findings.length > 0,
      );
      return {
        value: wrong.length,
        detail: [...wrong, `with any finding: ${any.length}`].join('; '),
      };
    },
  },
];
