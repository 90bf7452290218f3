import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { inlineBundle } from './rollup.config.mjs';

const project = (name, options) => ({ extends: true, test: { name, ...options } });

export default defineConfig({
  plugins: [inlineBundle],
  resolve: { alias: { '#platform': fileURLToPath(new URL('src/platform/node', import.meta.url)) } },
  test: {
    setupFiles: ['test/support/setup.ts'],
    restoreMocks: true,
    projects: [
      project('unit', {
        include: ['test/**/*.test.ts'],
        exclude: ['test/system/**'],
        testTimeout: 60_000,
        // Vitest would leave a core free, which is half of a small machine.
        maxWorkers: '100%',
        sequence: { groupOrder: 1 },
      }),
      project('system', {
        include: ['test/system/*.test.ts'],
        testTimeout: 180_000,
        hookTimeout: 180_000,
        fileParallelism: false,
      }),
    ],
  },
});
