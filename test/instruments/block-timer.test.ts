import fc from 'fast-check';
import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { BlockTimer, report, reset } from '../../src/on.js';
import { freezeClock } from '../support/clock.js';
import { range } from '../support/numbers.js';

const failsWith = (code) => expect.objectContaining({ code: `ERR_TICKMARK_BLOCK_${code}` });

test('blocks run again and again, with fractions of a millisecond', () => {
  const clock = freezeClock();
  const timer = new BlockTimer();
  expect(String(timer)).toBe('NO TIMERS TO OUTPUT');
  for (const id of [0, 0, '', NaN]) {
    timer.start('plain').start('by id', id);
    clock.advance(0.25);
    timer.stop('by id', id);
    clock.advance(1000);
    timer.stop('plain');
  }
  timer.start('open');
  expect(inspect(timer)).toBe(
    'TIMER RESULTS:\n* plain: 4 x 1,000ms = 4,001ms\n* by id: 4 x 0.25ms = 1ms\n* open: 0ms (1 running)\n',
  );
});

test('the three kinds of misuse throw', () => {
  const timer = BlockTimer().start('plain').start('by id', 0);
  expect(() => timer.start('plain')).toThrow(failsWith('RUNNING'));
  expect(() => timer.start('by id', 0)).toThrow('Timer [by id], id [0] started again');
  expect(() => timer.stop('never')).toThrow(failsWith('NOT_RUNNING'));
  expect(() => timer.stop('by id', 1)).toThrow(failsWith('NOT_RUNNING'));
  expect(() => timer.start('plain', 0)).toThrow(failsWith('MIXED'));
  expect(() => timer.stop('by id')).toThrow(failsWith('MIXED'));
  expect(timer.stop('by id', '0')).toBe(timer);
});

test('any interleaving of ids gives each run its own duration', () => {
  const clock = freezeClock();
  const ids = fc.constantFrom(0, 1, 2, 256, 257, -1, 1.5, 2 ** 40, 'a', 'b', {});
  fc.assert(
    fc.property(fc.array(ids, { minLength: 1, maxLength: 80, size: 'max' }), (toggles) => {
      reset();
      const timer = new BlockTimer({ name: 'toggles' });
      const open = new Map();
      let sum = 0;
      for (const id of [...toggles, undefined]) {
        for (const it of id === undefined ? [...open.keys()] : [id]) {
          clock.advance(1);
          timer[open.has(it) ? 'stop' : 'start']('x', it);
          if (open.has(it)) sum += clock.now() - open.get(it);
          if (!open.delete(it)) open.set(it, clock.now());
        }
      }
      expect(JSON.parse(report({ format: 'json' }))).toMatchObject([{ sum }]);
    }),
  );
});

test('abandoned runs are dropped and counted, and stopping one later is no error', () => {
  const timer = new BlockTimer().start('main');
  for (const id of range(50_000)) timer.start('x', id);
  expect(String(timer)).toContain('(25,001 running, 24,999 dropped)');
  for (const id of range(50_000)) timer.stop('x', id);
  expect(String(timer.stop('main'))).toMatch(
    /main: [\d.,]+ms\n\* x: 25,001 x .*\(24,999 dropped\)/,
  );
  expect(() => timer.stop('x', 0)).toThrow(failsWith('NOT_RUNNING'));
});

test('stubs do nothing, however they are made', () => {
  const { Stub } = BlockTimer;
  for (const stub of [
    new Stub(),
    Stub(),
    BlockTimer.stub(),
    BlockTimer.create().start('a').stub(),
  ]) {
    expect([stub.stop('never').start('a').log().toString(), stub.isStub]).toEqual(['', true]);
  }
});
