import { parseArgs } from 'node:util';
import { startService } from '../../support/index.cjs';
import { Platform } from './platform.mjs';

const { values } = parseArgs({
  options: {
    app: { type: 'string', default: 'storefront' },
    stage: { type: 'string', default: 'production' },
  },
});

const remote = await startService({
  '/whoami': { delay: 40, json: { team: 'web' } },
  '/teams/web/builds': { delay: 60, json: [{ id: 'b41' }, { id: 'b40', passed: true }] },
  '/teams/web/releases': { delay: 90, json: { version: 112 } },
});

try {
  const platform = new Platform(remote.url);
  const { team } = await platform.identify();
  const builds = await platform.call(`/teams/${team}/builds?app=${values.app}`);
  const build = builds.find((candidate) => candidate.passed);
  const release = await platform.call(`/teams/${team}/releases`, { build: build.id, ...values });
  console.log(`Released ${build.id} to ${values.stage} as v${release.version}`);
} finally {
  remote.stop();
}
