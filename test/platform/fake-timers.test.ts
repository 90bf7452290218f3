import { expect, test } from 'vitest';
import { app } from '../support/app.js';

test('fake timers that were there at load drive spans while they are installed, and none of our timers', () => {
  const program = app({
    'main.cjs': `const { install } = require('@sinonjs/fake-timers');
      let fake = install();
      const { monitor, Tick, timer } = require('tickmark');
      const health = monitor();
      const pending = fake.countTimers();
      health.stop();
      const tick = new Tick('tick');
      tick.start(), timer.measure('fake', () => fake.tick(100));
      const ticked = tick.getDiff();
      fake.uninstall();
      timer.measure('again', () => (fake = install()));
      timer.measure('fake', () => fake.tick(50));
      fake.uninstall();
      const end = timer.time('wait'), sum = (name) => timer.stats().get(name).sum;
      setTimeout(() => end() ?? console.log(pending, sum('fake'), ticked, sum('again') < 1000, sum('wait') > 10), 20);`,
  });
  program.link('@sinonjs');
  const outcome = program.node(['main.cjs'], { AKUKU: '1', AKUKU_OUT: 'out' });
  expect(outcome).toMatchObject({ stdout: '0 150 100000000 true true\n', stderr: '' });
  expect(program.json(`out/${program.list('out')[0]}`).start).toBeGreaterThan(Date.now() - 60_000);
});
