import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { callTree, report, reset, snapshot, timer } from '../../src/on.js';
import { subtractTree } from '../../src/profile/subtract.js';
import { diff, merge, parse, render } from '../../src/report/index.js';
import { byPath, recordTree, treeNow, turn } from './recording.js';

const slowestOf = (profile) => JSON.parse(render(profile, { view: 'slowest', format: 'json' }));

function request(clock, own, ...queries) {
  timer.measure('request', () => {
    clock.advance(own);
    for (const ms of queries) timer.measure('query', () => clock.advance(ms));
  });
}

test('the slowest call has its own date, work and children, and stands beside the mean one', () => {
  const clock = recordTree();
  request(clock, 1, 1);
  const date = Date.now();
  request(clock, 4, 10, 20);
  request(clock, 1, 5);
  const [call] = slowestOf(snapshot());
  expect(call).toMatchObject({ path: [{ scope: 'app', name: 'request' }], duration: 34, busy: 4 });
  expect(Math.abs(call.date - date)).toBeLessThan(5000);
  expect(byPath(call.children)).toEqual({
    'request>query': { calls: 2, total: 30, self: 30, busy: 30, max: 20 },
  });
  expect(
    report({ view: 'slowest' })
      .replace(/ +\d{4}-.*UTC/, '')
      .split('\n')
      .slice(2, 6),
  ).toMatchInlineSnapshot(`
    [
      "slowest call                          took  mean call",
      "app request                        34.0 ms    14.0 ms",
      "├─ works, with the spans below it  34.0 ms    14.0 ms",
      "└─ app query, 2 calls              30.0 ms    12.0 ms",
    ]
  `);
});

test('calls that overlap keep their own children, and a snapshot in the middle of one takes nothing from it', async () => {
  const clock = recordTree();
  const call = (child, turns) =>
    timer.measure('call', async () => {
      for (let i = 0; i < turns; i++) {
        timer.measure(child, () => clock.advance(1));
        await turn();
        snapshot();
      }
    });
  await Promise.all([call('of the long one', 5), call('of the short one', 2)]);
  expect(byPath(slowestOf(snapshot())[0].children)).toEqual({
    'call>of the long one': { calls: 5, total: 5, self: 5, busy: 5, max: 1 },
  });
  expect(treeNow()['call>of the short one'].calls).toBe(2);
});

test("it has its own waits, with the lines of its kind's if it was not in the sample", async () => {
  const clock = recordTree();
  onTestFinished(callTree({ waits: true }).stop);
  for (let i = 0; i < 40; i++) {
    const call = timer.measure('call', async () => await turn());
    clock.advance(i === 35 ? 9 : 1);
    await call;
  }
  const [{ duration, waits }] = slowestOf(snapshot());
  expect(duration).toBe(9);
  expect(waits).toMatchObject([
    { count: 1, time: 9, file: 'test/tree/slowest.test.ts', estimated: true },
  ]);
});

test('a merge keeps the slower in any order, and what is saved opens again', () => {
  const clock = recordTree();
  const profileOf = (calls) => {
    reset();
    for (const [own, ...queries] of calls) request(clock, own, ...queries);
    return parse(JSON.stringify(snapshot()));
  };
  const calls = fc.array(fc.array(fc.nat(400), { minLength: 1 }), { minLength: 1 });
  fc.assert(
    fc.property(fc.array(calls, { minLength: 1, maxLength: 4 }), (runs) => {
      const profiles = runs.map(profileOf);
      const longest = Math.max(...runs.flat().map((it) => it.reduce((a, b) => a + b)));
      for (const order of [profiles, profiles.toReversed()]) {
        const [{ duration, busy, children }] = slowestOf(parse(JSON.stringify(merge(order))));
        expect([duration, busy + (children[0]?.total ?? 0)]).toEqual([longest, longest]);
      }
    }),
    { seed: 23, numRuns: 25 },
  );
});

test('between two profiles it is there only if it is new, and a diff shows both', () => {
  const clock = recordTree();
  const [first, second, third] = [20, 10, 30].map((ms) => (request(clock, ms), snapshot()));
  expect(subtractTree(second.tree, first.tree).slowest).toBeUndefined();
  expect(subtractTree(third.tree, second.tree).slowest).toMatchObject([{ duration: 30 }]);
  expect(JSON.parse(render(diff(first, third), { view: 'slowest', format: 'json' }))).toMatchObject(
    [{ duration: { before: 20, after: 30 } }],
  );
});

test('a call with a great many kinds of child keeps a bounded number, and all of their time', () => {
  const clock = recordTree();
  timer.measure('wide', () => {
    for (let i = 0; i < 1000; i++) timer.measure(`child ${i}`, () => clock.advance(1));
  });
  const [{ children }] = slowestOf(snapshot());
  expect(children).toHaveLength(200);
  expect(children.reduce((sum, { total }) => sum + total, 0)).toBe(1000);
});

test('thousands of calls that are open at once lose nothing', () => {
  const clock = recordTree();
  const ends = Array.from({ length: 5000 }, () => {
    let end;
    timer.measure('starter', () => void (end = timer.time('left open')));
    return end;
  });
  expect(treeNow()['starter>left open']).toMatchObject({ calls: 0, running: 5000 });
  clock.advance(2);
  for (const end of ends) end();
  expect(treeNow()['starter>left open']).toMatchObject({ calls: 5000, total: 10_000 });
  expect(treeNow()['starter>left open'].running).toBeUndefined();
});

test("its date takes nothing from the program's mock of the wall clock", () => {
  const clock = recordTree();
  const now = vi.spyOn(Date, 'now');
  request(clock, 5);
  expect(now).not.toHaveBeenCalled();
});
