import { expect, test } from 'vitest';
import { stackAfter } from '../../src/recorder/spans/async-stack.js';

const functions = { handle: 1, feed: 10, query: 30, onRows: 12, onAnswer: 31 };
const within = Object.fromEntries(
  Object.entries(functions).map(([name, line]) => [name, { name, file: 'app.js', line }]),
);

/** As in `handle:3 | feed:12`: the outermost first, and those before the bar only await the rest. */
function traceOf(text, more = {}) {
  const words = text.split(' ');
  const lines = words
    .filter((it) => it !== '|')
    .map((word) => {
      const [name, line] = word.split(':');
      const place = { name, file: 'app.js', line: Number(line) };
      return { ...place, within: within[name], file: 'app.js' };
    });
  return { lines, awaiting: Math.max(words.indexOf('|'), 0), forEach: -1, ...more };
}

const textOf = (stack) =>
  stack.map(({ name, line }) => (line ? `${name}:${line}` : name)).join(' ');
const after = (...traces) =>
  textOf(traces.reduce((stack, it) => stackAfter(stack, it.lines ? it : traceOf(it)), undefined));

test.each([
  [
    'a caller that passed the promise on',
    ['handle:3 feed:11', 'feed:12 query:31'],
    'handle:3 feed:12 query:31',
  ],
  [
    'a line that runs again',
    ['handle:3 feed:12 query:31', 'handle:3 | feed:12 query:31'],
    'handle:3 (loop) feed:12 query:31',
  ],
  [
    'a line that map calls',
    [traceOf('feed:11 onRows:13', { forEach: 1 })],
    'feed:11 (loop) onRows:13',
  ],
  [
    "a helper's callback that calls its caller's",
    ['feed:12 query:31', 'onAnswer:32 onRows:13'],
    'feed:12 onRows:13',
  ],
  [
    'a library at work below an await',
    ['handle:3 feed:12 query:31', 'feed:12 |'],
    'handle:3 feed:12 query:31',
  ],
])('a stack goes on from the one before: %s', (_, traces, stack) => {
  expect(after(...traces)).toBe(stack);
});

test('where the trace before was not taken, the running lines may be a loop', () => {
  const trace = traceOf('handle:3 | feed:12 query:31');
  expect([false, true].map((hasGap) => textOf(stackAfter(undefined, trace, hasGap)))).toEqual([
    'handle:3 feed:12 query:31',
    'handle:3 (loop) feed:12 query:31',
  ]);
});
