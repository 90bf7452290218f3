import createDebug from 'debug';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { modeOf } from '../../src/input/mode.js';
import { matcher } from '../../src/gate/patterns.js';
import { app, run } from '../support/app.js';

test.each([
  ['off', ['', ' ', '0', 'OFF', 'False', ' no ']],
  ['on', ['1', 'On', 'TRUE', 'yes', ' * ']],
  ['patterns', ['db', '2', '*,-db', 'onward']],
])('the gate is %s for %j', (mode, values) => {
  expect(values.map(modeOf)).toEqual(values.map(() => mode));
});

test('patterns match as those of `debug` do', () => {
  const text = (letters) =>
    fc.string({ unit: fc.constantFrom(...letters), minLength: 1, maxLength: 7 });
  const before = createDebug.disable();
  fc.assert(
    fc.property(text('ab:.**,-'), text('ab:.'), (patterns, scope) => {
      createDebug.enable(patterns);
      expect(matcher(patterns)(scope)).toBe(createDebug.enabled(scope));
    }),
    { numRuns: 3000 },
  );
  createDebug.enable(before);
});

describe('with patterns', () => {
  const APP = `
    import { akuku, BlockTimer, report, Tick, Timer, timer, Tracker } from 'tickmark';
    akuku('db:query').start()();
    akuku('db:ping').start()();
    Timer.create({ name: 'db:pool' }).time('x')();
    Tracker.create({ name: 'web' }).add('x', 1);
    new BlockTimer({ name: 'db:blocks' }).start('x').stop('x');
    timer.time('x')();
    Tick.wrap(() => {});
    const secret = Timer.create();
    secret.time('x')();
    const scopes = JSON.parse(report({ format: 'json' })).map((row) => row.scope).sort();
    console.log(scopes.join(), secret.stats().size, secret instanceof Timer, process.env.DEBUG);`;

  test.each([
    ['db:*,-db:ping', 'db:blocks,db:pool,db:query 0'],
    ['app tick', 'app,tick 0'],
    ['*,-db:*', 'app,tick,web 1'],
  ])('%s records the scopes that match', (AKUKU, expected) => {
    expect(run(APP, { AKUKU })).toMatchObject({
      stdout: `${expected} true undefined\n`,
      stderr: '',
    });
  });

  test('one line at exit says that none matched', () => {
    expect(run(APP, { AKUKU: 'bd:*' }).stderr).toMatch(
      /^tickmark: AKUKU=bd:\* matched no scope.*db:query.*\n$/,
    );
  });
});

test('`tickmark/on` and `tickmark/off` ignore AKUKU', () => {
  const source = `import { enabled as on } from 'tickmark/on'; import { enabled as off } from 'tickmark/off';
    import { enabled } from 'tickmark'; console.log(on, off, enabled);`;
  expect(run(source).stdout).toBe('true false false\n');
  expect(run(source, { AKUKU: '1' }).stdout).toBe('true false true\n');
});

test('off, neither the store nor `debug` is loaded; on, `debug` still is not', () => {
  const probe = app({
    'main.cjs': `require('tickmark');
      const sources = Object.keys(require.cache).slice(1).map((file) => require('fs').readFileSync(file, 'utf8'));
      console.log(['class Store', 'createDebug'].map((it) => sources.join().includes(it)).join());`,
  });
  expect(probe.node(['main.cjs']).stdout).toBe('false,false\n');
  expect(probe.node(['main.cjs'], { AKUKU: '1' }).stdout).toBe('true,false\n');
});

test('DEBUG shows the decision, folds and spans', () => {
  const source = `import { Timer } from 'tickmark';
    const timer = Timer.create({ name: 'db', buf: new Uint8Array(9) });
    timer.time('q')(), timer.time('q')();`;
  const { stderr } = run(source, { AKUKU: '1', DEBUG: 'tickmark:*' });
  expect(stderr).toMatch(
    /tickmark:gate AKUKU='1': on\n.*tickmark:span 'db' 'q' .*\n.*tickmark:fold/,
  );
  expect(run(source, { DEBUG: 'tickmark:*' }).stderr).toMatch(/tickmark:gate AKUKU='': off\n$/);
});

test('with the gate on, only what records is loaded until more is asked for', () => {
  const loadedAfter = (code, env = {}) =>
    run(
      `import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);
      const tickmark = require('tickmark'); ${code};
      console.log(Object.keys(require.cache).map((path) => path.split(/[\\\\/]/).at(-1)).join(' '));`,
      { AKUKU: '1', ...env },
    ).stdout.match(/\b(live|saving|chrome|ending|tree|http)(?=\.cjs)/g);
  expect(loadedAfter("tickmark.timer.time('x')()")).toBeNull();
  expect(loadedAfter('tickmark.snapshot()')).toEqual(['saving']);
  expect(loadedAfter('', { AKUKU_OUT: 'out' })).toEqual(['saving', 'ending']);
});
