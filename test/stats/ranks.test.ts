import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rankP } from '../../src/stats/ranks.js';
import { range } from '../support/numbers.js';

test('chance gives a small p no more often than it says', () => {
  // Every way to deal 16 ranks to two sides of 8.
  const ps = range(2 ** 16).flatMap((deal) => {
    const [a, b] = [0, 1].map((side) => range(16).filter((rank) => ((deal >> rank) & 1) === side));
    return a.length === 8 ? Math.min(rankP(a, b), rankP(b, a)) : [];
  });
  const share = (level) => ps.filter((p) => p < level).length / ps.length;
  expect([ps.length, share(0.01), share(0.001)]).toEqual([12_870, 60 / 12_870, 0]);
});

test('only order counts, and only one direction can be significant', () => {
  const side = fc.array(fc.integer({ min: -50, max: 50 }), { minLength: 1 });
  const cubes = (values) => values.map((value) => value ** 3);
  fc.assert(
    fc.property(side, side, (a, b) => {
      expect(rankP(cubes(a), cubes(b))).toBe(rankP(a, b));
      expect(Math.max(rankP(a, b), rankP(b, a))).toBe(1);
    }),
  );
});
