import { expect, test } from 'vitest';
import { report, reset } from '../../src/on.js';
import { guard, guarded } from '../../src/platform/guard.js';
import { app } from '../support/app.js';

const fail = () => {
  throw new Error('out of luck');
};

test('an error in background work becomes a note, until a reset', () => {
  expect(guard('the apples', fail)).toBeUndefined();
  guarded('the pears', fail)(1);
  expect(report()).toContain(
    'missed some of the apples: out of luck\nmissed some of the pears: out of luck\n',
  );
  reset();
  expect(report()).not.toContain('missed');
});

test('the program gets its own versions back, also after an error', () => {
  const { stringify } = JSON;
  JSON.stringify = fail;
  const inside = guard('', () => JSON.stringify([1]));
  guard('', fail);
  const after = JSON.stringify;
  JSON.stringify = stringify;
  expect([inside, after]).toEqual(['[1]', fail]);
});

test('each built-in can fail in turn: a save calls none of them, and is whole', () => {
  const program = app({
    'main.cjs': `const fs = require('fs'), path = require('path'), { timer } = require('tickmark');
      const { defineProperty, getOwnPropertyDescriptor } = Reflect, script = new (require('vm').Script)('');
      const classes = [Object, Array, Map, Set, WeakMap, String, Number, RegExp, Function, Date, Buffer, Object.getPrototypeOf(Int8Array)];
      const owners = [...classes, ...classes.map((it) => it.prototype), JSON, Math, Reflect, Atomics, fs, path];
      const members = [
        ...owners.flatMap((owner) => Reflect.ownKeys(owner).map((key) => [owner, key])),
        ...[...classes, Float64Array, Int32Array].map(({ name }) => [globalThis, name]),
        ...['cwd', 'hrtime', 'uptime'].map((key) => [process, key]), [Object.getPrototypeOf(performance), 'now'],
      ].filter(([owner, key]) => typeof getOwnPropertyDescriptor(owner, key)?.value === 'function');
      const faults = [];
      for (let tried = 1; tried <= members.length; tried++) {
        const [owner, key] = members[tried - 1], real = getOwnPropertyDescriptor(owner, key);
        let calls = 0;
        timer.count('tries');
        for (const due = performance.now() + 1.1; performance.now() < due; );
        defineProperty(owner, key, { value() { calls++; throw new Error('broken'); } });
        // A periodic save that is overdue comes after a call with a timeout.
        script.runInThisContext({ timeout: 10_000 });
        defineProperty(owner, key, real);
        const { rows, notes } = JSON.parse(fs.readFileSync('out/' + fs.readdirSync('out')[0]));
        if (calls > 0 || notes.length > 0 || rows[0]?.sum !== tried) faults.push([String(key), calls, notes]);
      }
      console.log(JSON.stringify({ tried: members.length, faults }));`,
  });
  const env = { AKUKU: '1', AKUKU_OUT: 'out', AKUKU_INTERVAL: '0.001' };
  const { stdout, stderr } = program.node(['main.cjs'], env);
  const { tried, faults } = JSON.parse(stdout);
  expect([tried > 500, faults, stderr]).toEqual([true, [], '']);
});

test('a reading that fails is named in the report, and the others go on', () => {
  const program = app({
    'main.cjs': `process.memoryUsage = () => { throw new Error('EMFILE: too many open files'); };
      const { monitor, report } = require('tickmark/on');
      monitor(), setTimeout(() => console.log(report({ format: 'markdown' })), 300);`,
  });
  const { status, stdout } = program.node(['main.cjs']);
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/cpu[^]*missed some of the memory readings: EMFILE/i),
  ]);
});

test('between saves, an idle program under a duty has no built-in looked at', () => {
  const program = app({
    'main.cjs': `const { getOwnPropertyDescriptor } = Reflect; let reads = 0;
      Reflect.getOwnPropertyDescriptor = (owner, key) => (reads++, getOwnPropertyDescriptor(owner, key));
      require('tickmark');
      const atLoad = reads;
      setTimeout(() => console.log(atLoad > 500, reads - atLoad), 700);`,
  });
  const env = { AKUKU: '1', AKUKU_WAITS: '1', AKUKU_DUTY: '50%', AKUKU_MONITOR: '1' };
  expect(program.node(['main.cjs'], env).stdout).toBe('true 0\n');
});

// Without the optimiser, the stack overflows between Node's counting a timer and its starting it, every time.
test.each([0, 1, 2, 3])(
  'a caught stack overflow in setTimeout keeps no process alive (%i)',
  (shift) => {
    const program = app({
      'main.cjs': `require('tickmark');
      const walk = () => (setTimeout(() => {}, 1), walk());
      setTimeout(() => console.log('earlier'), 300);
      try { (() => walk())(...Array(${3 * shift})); } catch {}
      setTimeout(() => console.log('later'), 400);
      setTimeout(() => process.exit(3), 20_000).unref();`,
    });
    const run = program.node(['--jitless', 'main.cjs'], { AKUKU: '1', AKUKU_WAITS: '1' });
    expect([run.status, run.stdout]).toEqual([0, 'earlier\nlater\n']);
  },
);
