// What it costs a server to leave the probes on. It needs Debian's PostgreSQL.

import { startPostgres } from '../../support/databases.mjs';
import { processorTime } from '../load.mjs';

const on = (...probes) => ({
  AKUKU: '1',
  ...Object.fromEntries(probes.map((it) => [`AKUKU_${it}`, '1'])),
});
const ALL = on('CPU', 'HTTP', 'MONITOR', 'WAITS');

const MODES = [
  ['--http', 'tickmark', on('HTTP')],
  ['--http --tree', 'tickmark', on('HTTP', 'TREE'), 1.35],
  ['--all', 'tickmark', ALL, 1.55],
  ['--all --duty 10%', 'tickmark', { ...ALL, AKUKU_DUTY: '10%' }, 1.15],
  ['OpenTelemetry', 'otel', {}],
];

async function querying(library, env, variables) {
  const postgres = await startPostgres();
  const common = { PG: postgres.url, ...variables };
  return processorTime(library, env, { requests: 200, common }).finally(postgres.stop);
}

export const cases = [
  ...[
    ['off again', 'tickmark', {}],
    ['empty hooks', 'hooks', {}],
    ['the profiler alone', 'profiler', {}],
    ...MODES,
  ].map(([name, library, env, atMost]) => ({
    name: `Fastify, ${name}`,
    unit: '× off',
    atMost,
    tellsDetail: name === 'off again',
    run: () => processorTime(library, env),
  })),
  ...Object.entries({ PostgreSQL: {}, Sequelize: { ORM: '1' } }).flatMap(([server, variables]) =>
    MODES.slice(1).map(([name, library, env]) => ({
      name: `${server}, ${name}`,
      unit: '× off',
      atMost: env === ALL ? 1.3 : undefined,
      run: () => querying(library, env, variables),
    })),
  ),
];
