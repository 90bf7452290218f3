import { describe, expect, test } from 'vitest';
import { app } from '../../support/app.js';
import { NODES } from '../../support/matrix.js';
import { program } from '../programs.js';

describe.each(NODES)('on %s', (which) => {
  test.for([
    ['is idle', 0, 'false'],
    ['works for half of the time', 0.5, 'false'],
    ['is idle beside a busy worker', 0, 'true'],
  ])(
    'between bursts there are no hooks, and a program that %s reads its utilisation',
    ([, part, hasWorker], { skip }) => {
      const place = app({
        'main.cjs': `require('tickmark');
        const nesting = global[Symbol.for('tickmark.state.7')].get('nesting');
        if (${hasWorker}) new (require('node:worker_threads').Worker)('for (;;);', { eval: true, execArgv: [] }).unref();
        performance.eventLoopUtilization();
        setInterval(() => { for (const end = performance.now() + ${30 * part}; performance.now() < end; ); }, 30);
        setTimeout(() => {
          const before = performance.eventLoopUtilization();
          setTimeout(() => {
            console.log(JSON.stringify([Boolean(nesting.active), performance.eventLoopUtilization(before).utilization]));
            process.exit();
          }, 1500);
        }, 600);`,
      });
      const node = which === 'this Node' ? process.execPath : program('node', skip);
      const env = { AKUKU: '1', AKUKU_ALL: '1', AKUKU_DUTY: '0.01%' };
      const [hasHooks, utilization] = JSON.parse(place.exec(node, ['main.cjs'], env).stdout);
      expect(hasHooks).toBe(false);
      expect(Math.abs(utilization - part)).toBeLessThan(0.15);
    },
  );
});
