// What it costs a route with two queries to leave the probes on. It needs Debian's PostgreSQL.

import { startPostgres } from '../../support/databases.mjs';
import { leaveServersCore, sideBySide } from '../load.mjs';
import { SETTINGS } from './servers.mjs';

const TARGETS = {
  'off again': undefined,
  'AKUKU_ALL, saving': 1.15,
  'run --all': 1.15,
  'run --all --duty 100%': undefined,
  OpenTelemetry: undefined,
};

async function querying(setting, variables) {
  leaveServersCore();
  const postgres = await startPostgres();
  const common = { PG: postgres.url, ...variables };
  const options = { file: 'app-server.mjs', common, warmUp: 15 };
  return sideBySide(setting, options).finally(postgres.stop);
}

export const cases = Object.entries({ PostgreSQL: {}, Sequelize: { ORM: '1' } }).flatMap(
  ([server, variables]) =>
    Object.entries(TARGETS).map(([name, atMost]) => ({
      name: `${server}, ${name}`,
      unit: '× off',
      atMost,
      tellsDetail: name === 'off again',
      run: () => querying(SETTINGS[name], variables),
    })),
);
