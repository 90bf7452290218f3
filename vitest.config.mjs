import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { inlineBundle } from './rollup.config.mjs';

const project = (name, options) => ({ extends: true, test: { name, ...options } });

/** These spend their time starting processes, compilers and peers, so they run with the system tests. */
const SLOW = [
  'bench/{comparison,timeit}',
  'cli/{bombs,commands,run}',
  'compat/*',
  'gate/gate',
  'histogram/log',
  'platform/{guard,watchdog}',
  'probes/{frameworks,monitor}',
  'profile/{from-env,runs}',
  'trace/{chrome,endings}',
  'tree/{cpu,duty}',
].map((files) => `test/${files}.test.ts`);

/** Only a release runs these, and the combinations that `test/support/matrix.ts` leaves out. */
const isRelease = process.env.npm_lifecycle_event === 'test:release';
const FOR_RELEASE = 'test/system/{differential-newest,package-managers,windows}.test.ts';

/** These depend on being scheduled promptly, so they run one at a time, after the rest. */
const TIMED = 'test/system/timed/*.test.ts';

/** The tests of the tree run again beside each kind of hook that a program can have. */
const COMPANIES = isRelease
  ? ['storage', 'hook'].flatMap((kind) =>
      ['before', 'after', 'on and off'].map((when) => `${kind}, ${when}`),
    )
  : ['storage, after'];

// Vitest would leave a core free, which is half of a small machine.
const sideBySide = { maxWorkers: '100%', sequence: { groupOrder: 1 } };
const patient = { testTimeout: 180_000, hookTimeout: 180_000 };

export default defineConfig({
  plugins: [inlineBundle],
  resolve: { alias: { '#platform': fileURLToPath(new URL('src/platform/node', import.meta.url)) } },
  test: {
    setupFiles: ['test/support/setup.ts'],
    restoreMocks: true,
    env: { TEST_RELEASE: isRelease ? '1' : '' },
    projects: [
      project('unit', {
        include: ['test/**/*.test.ts'],
        exclude: ['test/system/**', ...SLOW],
        testTimeout: 60_000,
        ...sideBySide,
      }),
      project('system', {
        include: ['test/system/*.test.ts', ...SLOW],
        exclude: isRelease ? [] : [FOR_RELEASE],
        globalSetup: 'test/system/pack.ts',
        ...patient,
        ...sideBySide,
      }),
      ...COMPANIES.map((company) =>
        project(`beside a ${company}`, {
          include: [
            'test/tree/{cpu,handlers,model,nesting,open-calls,slowest,stalls,waits,wait-stacks}.test.ts',
          ],
          env: { TEST_COMPANY: company },
          ...patient,
          ...sideBySide,
        }),
      ),
      project('timed', {
        include: [TIMED],
        ...patient,
        fileParallelism: false,
        sequence: { groupOrder: 2 },
      }),
    ],
  },
});
