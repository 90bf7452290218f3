import fc from 'fast-check';
import { expect, test } from 'vitest';
import { diff, merge, parse, render } from '../../src/report/index.js';
import { app } from '../support/app.js';
import { range, seededRandom } from '../support/numbers.js';
import { profileOfTimes } from './profiles.js';

const random = seededRandom(11);
const runOf = (ms, calls = 200) =>
  profileOfTimes({ x: range(calls).map(() => ms * (0.99 + random() / 50)) });
const runsOf = (...means) => merge(means.map((ms) => runOf(ms)));
const oneCallRuns = (...means) => merge(means.map((ms) => profileOfTimes({ x: [ms] })));
const inRun = (profile, run) => ({ ...profile, sources: [{ ...profile.sources[0], run }] });

test('a difference no larger than that between runs is not real, however many calls show it', () => {
  const { rows, runs } = diff(runsOf(8, 10, 12, 9, 11), runsOf(9, 11, 14, 10, 13));
  expect(runs).toEqual({ before: 5, after: 5 });
  expect(rows[0]).toMatchObject({ verdict: 'unclear', p99: { real: false } });
  expect(rows[0].mean.change).toBeCloseTo(0.14, 2);
});

test("the test is Welch's, on the runs' means, and one call in each run is enough", () => {
  const [row] = diff(oneCallRuns(9, 10, 11), oneCallRuns(14, 15, 16)).rows;
  // t = 6.124 with 4 degrees of freedom.
  expect([row.verdict, row.pValue]).toEqual(['slower', expect.closeTo(0.0036, 4)]);
});

test('a run that stalled does not hide a change, nor make one', () => {
  const from = (first) => range(9).map((i) => first + i);
  const [before, after] = [oneCallRuns(...from(100), 250), oneCallRuns(...from(125), 134)];
  // U is 90 of 100, so z = 39.5 / √175. Welch's test alone would find nothing.
  const [row] = diff(before, after).rows;
  expect([row.verdict, row.pValue]).toEqual(['slower', expect.closeTo(0.003, 4)]);
  expect(diff(after, before).rows[0]).toMatchObject({ pValue: row.pValue });
  expect(diff(oneCallRuns(...from(100), 109), before).rows[0].verdict).toBe('unclear');
  // The ranks say slower, and the means faster.
  expect(diff(oneCallRuns(...from(100), 900), after).rows[0].verdict).toBe('unclear');
});

test('a name that is ranked counts as two tests', () => {
  const times = Object.fromEntries(range(10).map((i) => [i, [1]]));
  const side = (runs) => merge(range(runs).map(() => profileOfTimes(times)));
  expect([5, 6, 101].map((runs) => diff(side(runs), side(6)).significance)).toEqual([
    0.005, 0.0025, 0.005,
  ]);
});

test('a single run is judged by how the other side varies', () => {
  const verdict = (ms) => diff(runsOf(8, 10, 12, 9, 11), runOf(ms)).rows[0].verdict;
  expect([verdict(13), verdict(30)]).toEqual(['unclear', 'slower']);
});

test('the threads of a run count as one, in any order, and saving keeps the runs', () => {
  const parts = [[1, 'a'], [3, 'a'], [4, 'b'], [6]].map(([ms, run]) =>
    inRun(profileOfTimes({ x: [ms] }), run),
  );
  fc.assert(
    fc.property(fc.shuffledSubarray(parts, { minLength: 4 }), (shuffled) => {
      const saved = parse(JSON.stringify(merge(shuffled)));
      const { runs } = merge([saved, profileOfTimes({ x: [8] })]);
      expect([runs.count, runs.means[0]]).toMatchObject([
        4,
        {
          count: 4,
          mean: expect.closeTo(5),
          m2: expect.closeTo(20),
          each: [2, 4, 6, 8].map((ms) => expect.closeTo(ms)),
        },
      ]);
    }),
    { numRuns: 30 },
  );
});

test('more runs than are kept open lose nothing', () => {
  const { runs } = merge(range(300).map((i) => inRun(profileOfTimes({ x: [i] }), `run ${i}`)));
  expect([runs.count, runs.means[0].count, runs.means[0].mean]).toEqual([
    300,
    300,
    expect.closeTo(149.5),
  ]);
});

test('a comparison says how little single runs, or few, prove', () => {
  expect(render(diff(inRun(runOf(1), 'a'), inRun(runOf(2), 'b')))).toContain(
    'one run a side proves little',
  );
  const few = merge(['a', 'b'].map((run) => inRun(runOf(1), run)));
  expect(render(diff(few, runOf(1)))).toMatch(/between 2 runs and 1, .*\nso few runs/);
});

test('damaged run figures are refused', () => {
  const profile = runsOf(1, 2);
  profile.runs.means[0].m2 = -1;
  expect(() => parse(profile)).toThrow('runs.means[0].m2 must be at least 0');
  Object.assign(profile.runs.means[0], { m2: 0, each: [1] });
  expect(() => parse(profile)).toThrow('runs.means[0].each.length must be count, but is 1');
  profile.runs.means[0].each.push(null);
  expect(() => parse(profile)).toThrow('runs.means[0].each must be a finite number');
});

test('run --repeat collects runs in a file or a directory, and stops at a failure', () => {
  const program = app({
    'main.cjs': `const { Worker, isMainThread } = require('worker_threads');
      require('tickmark').timer.time('x')();
      if (isMainThread) new Worker(__filename), (process.exitCode = Number(process.argv[2]));`,
  });
  const run = (out, code) =>
    program.tickmark(['run', '--repeat', '2', '-o', out, '--', process.execPath, 'main.cjs', code]);
  expect([run('all.json', '0').status, run('runs/', '0').status]).toEqual([0, 0]);
  expect(run('runs', '3')).toMatchObject({
    status: 3,
    stderr: expect.stringContaining('stopped after run 1 of 2'),
  });
  expect(program.list('runs')).toHaveLength(3);
  expect(program.tickmark(['diff', 'all.json', 'runs']).stdout).toMatch(
    /4 → 6 [^]*between 2 runs and 3/,
  );
});

test('in a directory of the first release, threads that were alive together are one run', () => {
  const { write, tickmark } = app();
  for (const start of [1000, 5000]) {
    for (const [pid, thread] of [
      [start, 0],
      [start, 1],
      [start + 1, 0],
    ]) {
      const {
        sources: [{ id }],
        ...profile
      } = profileOfTimes({ x: [1, 2] });
      const sources = [{ id, pid, thread, title: 'app.js' }];
      const early = { ...profile, start: start + thread, end: start + 100, sources };
      write(`old/tickmark-${pid}-${thread}-${id}.json`, JSON.stringify(early));
    }
  }
  expect(tickmark(['diff', 'old', 'old']).stdout).toContain('between 2 runs and 2');
});
