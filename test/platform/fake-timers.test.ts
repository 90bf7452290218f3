import { expect, test } from 'vitest';
import { app } from '../support/app.js';

test('loaded under fake timers, it keeps real time and sets no fake timer', () => {
  const program = app({
    'main.cjs': `const fake = require('@sinonjs/fake-timers').install();
      const { monitor, timer } = require('tickmark');
      const health = monitor();
      const pending = fake.countTimers();
      health.stop();
      fake.uninstall();
      const end = timer.time('wait');
      setTimeout(() => end() ?? console.log(pending, timer.stats().get('wait').sum > 10), 20);`,
  });
  program.link('@sinonjs');
  const outcome = program.node(['main.cjs'], { AKUKU: '1', AKUKU_OUT: 'out' });
  expect(outcome).toMatchObject({ stdout: '0 true\n', stderr: '' });
});
