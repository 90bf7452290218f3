import { executionAsyncResource } from 'node:async_hooks';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { report, reset, snapshot, timer } from '../../src/on.js';
import { subtractTree } from '../../src/profile/subtract.js';
import { diff, merge, parse, render } from '../../src/report/index.js';
import { recordTree } from './recording.js';

/** Its waits take no real time. The clock moves while the thread rests, just before an answer comes. */
function recordWaits() {
  const clock = recordTree({ waits: true });
  const { port1, port2 } = new MessageChannel();
  const due = [];
  vi.mocked(performance.now).mockImplementation(() => {
    if (due[0]?.ms && executionAsyncResource() === port2) {
      clock.advance(due[0].ms);
      due[0].ms = 0;
    }
    return clock.now();
  });
  port2.on('message', () => due.shift().fire());
  onTestFinished(() => port2.close());
  return { clock, ask: (ms) => new Promise((fire) => port1.postMessage(due.push({ ms, fire }))) };
}

const findingsNow = () => JSON.parse(report({ view: 'findings', format: 'json' }));
const lineHere = () => Number(new Error().stack.split('\n')[2].split(':').at(-2));

test('eight slow calls among 1,359 have their line, which no other call reaches', async () => {
  const { ask } = recordWaits();
  const line = lineHere() + 3;
  async function usage(isLarge) {
    await ask(17);
    if (isLarge) await ask(250);
  }
  for (let i = 1; i <= 1367; i++)
    await timer.measure('usage', () => usage(i > 400 && i % 120 === 0));
  expect(findingsNow().find(({ kind }) => kind === 'tail')).toMatchObject({
    text: expect.stringMatching(/^The slowest <?1% of usage take 267 ms, and the rest 17.0 ms. /),
    time: 2000,
    line,
  });
  const [{ slow }] = JSON.parse(report({ view: 'slowest', format: 'json' }));
  expect(slow).toMatchObject({ calls: 8, from: 256, mean: 267, usual: 17, places: [{ line }] });
});

test('a call that has outlasted the usual is traced from then on', async () => {
  const { ask } = recordWaits();
  const line = lineHere() + 2;
  async function load(rows) {
    for (let i = 0; i < rows; i++) await ask(5);
  }
  const quick = async () => await ask(5);
  for (let i = 0; i < 700; i++) await timer.measure('load', quick);
  await timer.measure('load', () => load(60));
  const [{ waits }] = JSON.parse(report({ view: 'slowest', format: 'json' }));
  expect(waits).toMatchObject([{ line, time: 300 }]);
});

test('a loop is judged on the calls that reach it', async () => {
  const { ask } = recordWaits();
  async function operation(isLarge) {
    if (!isLarge) return void (await ask(1));
    for (let i = 0; i < 40; i++) await ask(1);
  }
  for (let i = 0; i < 20; i++) await timer.measure('POST /', () => operation(i % 10 === 5));
  expect(report({ view: 'tree' })).toContain(
    'waits for a worker, 40 times a call, in 10% of the calls',
  );
});

test('slow calls that were only held up by others get no finding', async () => {
  const { clock, ask } = recordWaits();
  const quick = () => timer.measure('quick', async () => await ask(2));
  for (let i = 0; i < 200; i++) {
    const call = quick();
    if (i % 20 === 10) timer.measure('heavy', () => clock.advance(90));
    await call;
  }
  expect(JSON.parse(report({ view: 'slowest', format: 'json' }))[0].slow.calls).toBe(10);
  expect(findingsNow().map(({ kind }) => kind)).not.toContain('tail');
});

test('a diff says which place makes the difference', async () => {
  const { ask } = recordWaits();
  const line = lineHere() + 3;
  async function order(ms) {
    await ask(10);
    await ask(ms);
  }
  async function side(ms) {
    for (let i = 0; i < 5; i++) await timer.measure('order', () => order(ms));
    return snapshot({ reset: true });
  }
  const change = diff(await side(10), await side(60));
  expect(JSON.parse(render(change, { view: 'tree', format: 'json' }))[0].places).toMatchObject([
    { line, before: 10, after: 60 },
  ]);
  expect(render(change)).toMatch(/what makes the difference[^]*10.0 ms → 60.0 ms +\+50.0 ms/);
});

const classesOf = ({ tree }) =>
  (tree.classes ?? []).map(({ from, seen, nodes: [{ calls, total }] }) => [
    from,
    seen,
    calls,
    total,
  ]);

test('classes of calls hold the slowest six powers of two, however the profiles are cut and merged', () => {
  const clock = recordTree();
  const call = (ms) => timer.measure('call', () => clock.advance(ms));
  const durations = fc.array(
    fc
      .tuple(fc.integer({ min: 4, max: 7 }), fc.nat(12))
      .map(([it, power]) => it * 2 ** (power - 4)),
  );
  fc.assert(
    fc.property(fc.array(durations, { minLength: 1, maxLength: 4 }), (parts) => {
      reset();
      const profiles = parts.map((part) => {
        // A name's first call warms up, and is in no class.
        [0, ...part].forEach(call);
        return parse(JSON.stringify(snapshot({ reset: true })));
      });
      const all = parts.flat().filter((ms) => ms >= 1);
      const bounds = [...new Set(all.map((ms) => 2 ** Math.floor(Math.log2(ms))))];
      const expected = bounds
        .sort((a, b) => b - a)
        .slice(0, 6)
        .map((from) => {
          const its = all.filter((ms) => ms >= from && ms < 2 * from);
          return [from, its.length, its.length, its.reduce((a, b) => a + b)];
        });
      expect(classesOf(merge(profiles))).toEqual(expected);
      expect(classesOf(merge([merge(profiles.slice(1)), profiles[0]]))).toEqual(expected);
      const { tree } = profiles[0];
      expect(classesOf({ tree: subtractTree(tree, tree) })).toEqual([]);
    }),
    { numRuns: 50 },
  );
});
