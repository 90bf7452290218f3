import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import * as off from '../../src/off.js';
import { report, snapshot, Stats, timer } from '../../src/on.js';
import { merge, parse, render } from '../../src/report/index.js';
import { freezeClock } from '../support/clock.js';
import { expectWithin, PERCENTILES, range } from '../support/numbers.js';
import { profileOfValues, rowsOf } from './profiles.js';

test('a snapshot of any finite values survives JSON and postMessage', () => {
  const values = fc.array(fc.double({ noNaN: true, noDefaultInfinity: true }), {
    maxLength: 150,
    size: 'max',
  });
  fc.assert(
    fc.property(values, (list) => {
      const profile = profileOfValues(list);
      expect(parse(JSON.stringify(profile))).toStrictEqual(profile);
      expect(structuredClone(profile)).toStrictEqual(profile);
    }),
  );
});

test('a profile gives the rows that report() gives', () => {
  for (const i of range(20_000)) timer.add('many', i % 977);
  timer.add('many', NaN);
  timer.time('few')();
  timer.count('hits', 3);
  expect(rowsOf(snapshot())).toEqual(JSON.parse(report({ format: 'json' })));
});

test('its size depends on the names, not on the calls', () => {
  const size = (calls) => JSON.stringify(profileOfValues(range(calls).map((i) => i % 100))).length;
  expect(size(200_000)).toBeLessThan(1.5 * size(1000));
});

test('snapshots with reset lose and repeat nothing, not even a span across them', () => {
  const clock = freezeClock();
  snapshot({ reset: true });
  const end = timer.time('long');
  const parts = [1, 2, 3].map((n) => {
    timer.count('hits', n);
    timer.time('short')(clock.advance(n));
    if (n === 3) end();
    return snapshot({ reset: true });
  });
  expect(parts.map(({ duration }) => duration)).toEqual([1, 2, 3]);
  const rows = rowsOf(merge(parts));
  expect(rows.map(({ name, cnt, sum, running }) => [name, cnt, sum, running])).toEqual([
    ['long', 1, 6, undefined],
    ['short', 3, 6, undefined],
    ['hits', undefined, 6, undefined],
  ]);
});

describe('merge', () => {
  test('keeps moments exact and percentiles within 1%, in any order and grouping', () => {
    const part = fc.array(fc.integer({ min: 0, max: 1e7 }), {
      minLength: 1,
      maxLength: 120,
      size: 'max',
    });
    fc.assert(
      fc.property(
        fc.array(part, { minLength: 2, maxLength: 6 }),
        fc.nat(5),
        fc.constantFrom(0, 1e12),
        (lists, cut, base) => {
          const values = lists.map((list) => list.map((value) => base + value));
          const profiles = values.map(profileOfValues);
          const truth = Stats.compute(values.flat());
          const flat = rowsOf(merge(profiles));
          const grouped = rowsOf(
            merge([merge(profiles.slice(cut).reverse()), merge(profiles.slice(0, cut))]),
          );
          for (const [row, counter] of [flat, grouped]) {
            const { cnt, sum, min, max } = truth;
            expect([row, counter]).toMatchObject([{ cnt, sum, min, max }, { sum: cnt }]);
            expectWithin(row.var, truth.var, 1e-10);
            for (const field of PERCENTILES) expectWithin(row[field], truth[field], 0.01);
            expect(row.p90).toBe(flat[0].p90);
          }
        },
      ),
      { numRuns: 100 },
    );
  });

  test('never averages percentiles', () => {
    const merged = merge([
      profileOfValues(Array(990).fill(1)),
      profileOfValues(Array(10).fill(1000)),
    ]);
    expect(rowsOf(merged)[0]).toMatchObject({ p50: 1, p95: 1, max: 1000 });
  });

  test('counts a profile once, and refuses an overlap that it cannot undo', () => {
    const [a, b, c] = [[1], [2], [4]].map(profileOfValues);
    expect(rowsOf(merge([merge([a, b]), a, structuredClone(b), c]))[0].sum).toBe(7);
    expect(() => merge([a, merge([a, b])])).toThrow('repeats 1 profile given before it');
  });

  test("takes the off side's snapshot as nothing", () => {
    const profile = profileOfValues([1, 2]);
    expect(merge([off.snapshot(), profile])).toEqual(merge([profile]));
    expect(merge([])).toEqual(off.snapshot());
  });
});

test('a profile of version 1 opens whole', () => {
  const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url));
  const rows = rowsOf(parse(fixture('version-1.json')));
  // The file holds 1 to 1,000 ms as `many`, so these can be worked out by hand.
  const many = rows.find(({ name }) => name === 'many');
  expect(many).toMatchObject({ cnt: 1000, sum: 500_500, min: 1, max: 1000, running: 1 });
  expectWithin(many.var, (1000 * 1001) / 12, 1e-12);
  expectWithin(many.p90, 900.1, 0.008);
  expect(rows).toEqual(JSON.parse(fixture('version-1.rows.json')));
});

test.each(['tree', 'functions'])('a profile of version 1 with samples opens whole: %s', (view) => {
  const fixture = (name) =>
    readFileSync(new URL(`fixtures/version-1-tree${name}`, import.meta.url));
  const rows = JSON.parse(render(parse(fixture('.json')), { view, format: 'json' }));
  expect(rows).toMatchObject(JSON.parse(fixture(`.${view}.json`)));
});

test('a profile of version 1 with all that run --all records opens whole', () => {
  const saved = readFileSync(new URL('fixtures/version-1-all.json', import.meta.url), 'utf8');
  const { tree, memory } = JSON.parse(saved);
  expect(merge([parse(saved)])).toMatchObject({
    tree: { slowest: tree.slowest, serving: tree.serving },
    memory,
  });
  const findings = JSON.parse(render(parse(saved), { view: 'findings', format: 'json', top: 9 }));
  expect(
    findings
      .map(({ kind }) => kind)
      .sort()
      .join(' '),
  ).toBe('cpu cpu growth queue repeated stall wait');
});

test.each(['53bcf90', '13dc5d8'])('what run wrote in %s opens as it did then', (kind) => {
  const fixture = (name) =>
    readFileSync(new URL(`fixtures/version-1-${kind}${name}`, import.meta.url), 'utf8');
  const profile = parse(fixture('.json'));
  const { tree, memory, holders } = JSON.parse(fixture('.json'));
  expect(merge([profile])).toMatchObject({ tree, memory, ...(holders && { holders }) });
  for (const [view, rows] of Object.entries(JSON.parse(fixture('.views.json')))) {
    const top = rows.length || undefined;
    expect(JSON.parse(render(profile, { view, format: 'json', top })), view).toMatchObject(rows);
  }
});

test('what run wrote with a duty in 53bcf90 opens whole, with its bursts scaled up', () => {
  const fixture = (name) =>
    readFileSync(new URL(`fixtures/version-1-53bcf90-duty${name}`, import.meta.url), 'utf8');
  const then = JSON.parse(fixture('.json'));
  const { tree, memory } = merge([parse(fixture('.json'))]);
  const { recorded, skipped } = then.tree.duty;
  const factor = (recorded + skipped) / recorded;
  const scaled = (value) => expect.closeTo(factor * value, 1);
  const sampled = ({ stacks }) => stacks.reduce((sum, it, i) => sum + (i % 4 === 3 ? it : 0), 0);
  expect({ memory, duty: tree.duty }).toMatchObject({ memory: then.memory, duty: then.tree.duty });
  expect(sampled(tree) / sampled(then.tree)).toBeCloseTo(factor, 3);
  expect(tree.slowest).toMatchObject(then.tree.slowest);
  expect(tree.nodes).toMatchObject(
    then.tree.nodes.map(({ name, calls, total, busy, max, stalls, waits }) => ({
      name,
      max,
      calls: Math.round(factor * calls),
      total: scaled(total),
      busy: scaled(busy),
      ...(stalls && { stalls }),
      waits: waits.map(({ kind, time, lines }) => ({
        kind,
        time: scaled(time),
        lines: lines.map(({ file, line, time }) => ({ file, line, time: scaled(time) })),
      })),
    })),
  );
  const { flat } = JSON.parse(fixture('.views.json'));
  expect(JSON.parse(render(parse(fixture('.json')), { format: 'json' }))).toMatchObject(flat);
});
