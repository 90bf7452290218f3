import { expect, test, vi } from 'vitest';
import { interruptWith } from '../../src/platform/node/ending/interrupts.js';
import { Tasks } from '../../src/platform/node/ending/tasks.js';

const time = vi.hoisted(() => ({ now: 0 }));
vi.mock('../../src/platform/node/realm/globals.js', async (original) => ({
  ...(await original()),
  realTime: () => time.now,
}));

test('a periodic task runs once, though the watchdog interrupts it for being late', () => {
  const tasks = new Tasks();
  vi.spyOn(tasks, 'tell').mockReturnValue();
  const work = vi.fn().mockImplementationOnce(() => interruptWith(() => tasks.catchUp()));
  const stop = tasks.addPeriodic(() => 10_000, 'a save', work);
  time.now = 10_000;
  tasks.catchUp();
  expect(work).toHaveBeenCalledTimes(1);
  time.now = 20_000;
  tasks.catchUp();
  expect(work).toHaveBeenCalledTimes(2);
  stop();
});
