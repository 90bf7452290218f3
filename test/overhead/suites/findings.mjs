// Findings, on programs with planted faults and on the same programs mended. It needs Debian's PostgreSQL.

import { examine, PROGRAMS } from '../../findings/planted.mjs';
import { startPostgres } from '../../support/databases.mjs';

const NAMES = Object.keys(PROGRAMS);

/** Goes through the programs in turn. */
async function examineMany(runs, mend) {
  const postgres = await startPostgres();
  const results = [];
  try {
    for (let run = 0; run < runs; run++) {
      const name = NAMES[run % NAMES.length];
      results.push({ name, ...(await examine(name, { url: postgres.url, mend })) });
    }
  } finally {
    await postgres.stop();
  }
  return results;
}

const listed = (results, key, textOf) =>
  results.flatMap((it) => it[key].map((fault) => `${it.name}: ${textOf(fault)}`));

export const cases = [
  {
    name: 'faults missed, and innocent spans blamed',
    unit: 'in 12 runs',
    atMost: 0,
    async run() {
      const results = await examineMany(12, '');
      const planted = results.flatMap(({ name }) => PROGRAMS[name].faults).length;
      const wrong = [
        ...listed(results, 'missed', ([kind]) => `missed ${kind}`),
        ...listed(results, 'innocent', (it) => it.text),
      ];
      return { value: wrong.length, detail: [`${planted} planted`, ...wrong].join('; ') };
    },
  },
  {
    name: 'alarms in the mended programs',
    unit: 'in 20 runs',
    atMost: 1,
    async run() {
      const alarms = listed(await examineMany(20, 'all'), 'alarms', (it) => it.text);
      return { value: alarms.length, detail: alarms.join('; ') };
    },
  },
];
