// Findings, on two sets of programs with one fault each and on their mended twins. It needs Debian's PostgreSQL and Redis.

import { readFileSync } from 'node:fs';
import { examine, falseAmong, isFound, isShown, PROGRAMS } from '../../findings/examine.mjs';
import { startPostgres, startRedis } from '../../support/databases.mjs';

const SETS = {
  first: PROGRAMS.filter(({ set }) => !set),
  second: PROGRAMS.filter(({ set }) => set === 2),
};

const SERVERS = SETS.first.filter(({ name, entry }) =>
  readFileSync(`test/findings/unseen/${name}/slow/${entry}`, 'utf8').includes('listen('),
);

/** The names of the programs whose findings pass `isListed`, for each such test. */
async function examineAll({ version, programs, ...options }, ...tests) {
  const [postgres, redis] = [await startPostgres(), await startRedis()];
  const env = { DATABASE_URL: postgres.url, REDIS_URL: `redis://127.0.0.1:${redis.port}` };
  const lists = tests.map(() => []);
  try {
    for (const program of programs) {
      const { findings, printed } = await examine(program, version, { env, ...options });
      tests.forEach(
        (isListed, i) => isListed(program, findings, printed) && lists[i].push(program.name),
      );
    }
  } finally {
    await Promise.all([postgres.stop(), redis.stop()]);
  }
  return lists;
}

const isMissed = (program, findings) => !isFound(program, findings);

const casesOf = ([set, programs]) => [
  {
    name: `the ${set} set: the faulty line is shown`,
    unit: `of ${programs.length}`,
    atLeast: Math.ceil(0.875 * programs.length),
    tellsDetail: true,
    async run() {
      const [hidden, missed] = await examineAll(
        { version: 'slow', programs },
        (program, _, printed) => !isShown(program, printed),
        isMissed,
      );
      const exact = `as the place, with its cause: ${programs.length - missed.length}`;
      return {
        value: programs.length - hidden.length,
        detail: [...hidden.map((it) => `not ${it}`), exact].join('; '),
      };
    },
  },
  {
    name: `the ${set} set: mended, with a false finding`,
    unit: `of ${programs.length}`,
    atMost: 1,
    tellsDetail: true,
    async run() {
      const isWrong = (_, findings) => falseAmong(findings).length > 0;
      const [wrong] = await examineAll({ version: 'mended', programs }, isWrong);
      return { value: wrong.length, detail: wrong.join(', ') };
    },
  },
];

export const cases = [
  ...Object.entries(SETS).flatMap(casesOf),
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
