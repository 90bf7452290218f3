import { parse as parseCsv } from 'csv-parse/sync';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { timeit } from '../../src/bench/index.js';
import { app } from '../support/app.js';
import { freezeClock } from '../support/clock.js';

/** Gives snippets `spend(ms)`, which alone moves the clock. */
function snippetClock() {
  vi.stubGlobal('spend', freezeClock().advance);
  onTestFinished(() => vi.unstubAllGlobals());
}

describe('timeit()', () => {
  test('gives every repeat, and the figures of the fastest', async () => {
    snippetClock();
    vi.stubGlobal('lengths', [3, 2, 4]);
    const before = 'const length = lengths.shift(); spend(1000)';
    expect(
      await timeit('spend(length)', { before, after: 'spend(1000)', iterations: 750 }),
    ).toEqual({
      iterations: 750,
      repeats: 3,
      min: [1, 5e8],
      elapsed: 1.5,
      rate: 500,
      times: [
        [2, 2.5e8],
        [1, 5e8],
        [3, 0],
      ],
    });
  });

  test('finds the first power of ten that takes 0.1 s', async () => {
    snippetClock();
    expect((await timeit('spend(0.25)', { iterations: null })).iterations).toBe(1000);
  });

  test('runs a million iterations in strict mode, in one scope, and calls back', async () => {
    const options = {
      before: "var calls = 0, path = require('node:path');",
      after: 'if (calls !== 1e6 || last !== path.sep || this) throw new Error(calls);',
    };
    const [error, result] = await new Promise((resolve) =>
      timeit('var last = path.sep; calls++;', options, (...args) => resolve(args)),
    );
    expect([error, result.iterations, result.times.length]).toEqual([null, 1e6, 3]);
    await expect(timeit('undeclared = 1')).rejects.toThrow('ReferenceError');
  });

  test('asynchronous pieces share state and end by calling next', async () => {
    snippetClock();
    const { times } = await timeit('setImmediate(() => { state.calls++; spend(2); next(); })', {
      asynchronous: true,
      iterations: 50,
      repeats: 2,
      before: 'state.calls = 0; spend(9); setImmediate(next);',
      after: 'next(state.calls !== 50 && new Error(state.calls));',
    });
    expect(times).toEqual(Array(2).fill([0, 1e8]));
  });

  test.each([
    ['1 +', {}, 'snippet "1 +": SyntaxError'],
    ['1', { before: 'let' }, 'before "let": SyntaxError'],
    ['null.x', {}, 'snippet "null.x": TypeError'],
    ['1', { after: 'throw 7' }, 'after "throw 7": 7'],
    ['return', {}, 'snippet "return": it must not return'],
    ['next(new Error("no"))', { asynchronous: true }, 'Error: no'],
    ['1', { asynchronous: true, timeout: 30 }, 'the callback was never called within 30.0 ms'],
  ])('names the piece that fails: %s %j', async (code, options, message) => {
    await expect(timeit(code, options)).rejects.toThrow(message);
  });

  test('hands an error to the callback, and throws on wrong options', async () => {
    const error = await new Promise((resolve) => timeit('null.x', resolve));
    expect(error.cause).toBeInstanceOf(TypeError);
    expect(() => timeit('1', { repeats: 0 })).toThrow('repeats must be');
  });

  test.each([1000, null])(
    'names a clock that stands still, with %s iterations',
    async (iterations) => {
      freezeClock();
      await expect(timeit('1', { iterations })).rejects.toThrow('the clock stands still');
    },
  );
});

describe('tickmark timeit', () => {
  const before = 'let now = 0; performance.now = () => now';
  const exact = ['timeit', '--iterations', '200', '--before', before];

  test('prints the five lines of stdlib', () => {
    expect(app().tickmark([...exact, 'now += 0.5']).stdout).toBe(`
iterations: 200
repeats: 3
iterations/s: 2000
elapsed time: 0.1 sec
lower bound: 500 usec/iteration

`);
  });

  test('reads stdin, and writes CSV and JSON', () => {
    const print = (format) =>
      app().tickmark([...exact, '--repeats', '2', '--format', format], {}, 'now += 6\r\n').stdout;
    expect(parseCsv(print('csv'))).toEqual([
      ['seconds', 'nanoseconds'],
      ...Array(2).fill(['1', '200000000']),
    ]);
    expect(JSON.parse(print('json'))).toMatchObject({ repeats: 2, min: [1, 2e8], elapsed: 1.2 });
  });

  test('compares several snippets, and saves a profile', () => {
    const { tickmark, write } = app();
    write('clock.cjs', 'globalThis.now = 0; performance.now = () => now;');
    const env = { NODE_OPTIONS: '--require ./clock.cjs' };
    const args = ['timeit', '--iterations', '100', 'now += 9', '+(now += 5)'];
    expect(tickmark([...args, '-o', 'out.json'], env).stdout).toMatch(
      /\+\(now \+= 5\) +5\.00 ms .* 1\.80 × faster \(1\.80 to 1\.80\)\nnow \+= 9 +9\.00 ms/,
    );
    expect(JSON.parse(tickmark(['report', 'out.json', '-f', 'json']).stdout)).toMatchObject([
      { scope: 'timeit', name: 'now += 9', cnt: 300, avg: 9 },
      { name: '+(now += 5)', avg: 5 },
    ]);
    expect(JSON.parse(tickmark([...args, '-f', 'json'], env).stdout)[1].verdict.clear).toBe(true);
    expect(parseCsv(tickmark([...args, '-f', 'csv'], env).stdout)[4][0]).toBe("'+(now += 5)");
  });

  test.each([
    [['1', '2 +'], 'snippet "2 +": SyntaxError'],
    [['throw new Error("no")'], 'snippet "throw new Error(\\"no\\")": Error: no'],
    [['--async', 'setTimeout(() => null.x)'], 'snippet "setTimeout(() => null.x)": TypeError'],
    [['--async', '1'], 'snippet "1": the callback was never called'],
    [['--before', before, '1'], 'the clock stands still'],
    [['--format', 'xml', '1'], '--format must be'],
    [[], 'timeit needs code'],
  ])('fails with one line: %j', (args, message) => {
    const { status, stdout, stderr } = app().tickmark(['timeit', ...args], {}, '');
    expect([status, stdout, stderr.split('\n').length]).toEqual([2, '', 2]);
    expect(stderr).toContain(message);
  });
});
