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

/** These depend on being scheduled promptly, so they run one at a time, after the rest. */
const TIMED = 'test/system/timed/*.test.ts';

/** The tests of the tree run again beside each kind of hook that a program can have. */
const COMPANIES = ['storage', 'hook'].flatMap((kind) =>
  ['before', 'after', 'on and off'].map((when) => `${kind}, ${when}`),
);

// Vitest would leave a core free, which is half of a small machine.
const sideBySide = { maxWorkers: '100%', sequence: { groupOrder: 1 } };
const patient = { testTimeout: 180_000, hookTimeout: 180_000 };

export default defineConfig({
  plugins: [inlineBundle],
  resolve: { alias: { '#platform': fileURLToPath(new URL('src/platform/node', import.meta.url)) } },
  test: {
    setupFiles: ['test/support/setup.ts'],
    restoreMocks: true,
    projects: [
      project('unit', {
        include: ['test/**/*.test.ts'],
        exclude: ['test/system/**', ...SLOW],
        testTimeout: 60_000,
        ...sideBySide,
      }),
      project('system', {
        include: ['test/system/*.test.ts', ...SLOW],
        globalSetup: 'test/system/pack.ts',
        ...patient,
        ...sideBySide,
      }),
      ...COMPANIES.map((company) =>
        project(`beside a ${company}`, {
          include: ['test/tree/{cpu,model,nesting,slowest,stalls,waits,wait-stacks}.test.ts'],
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
