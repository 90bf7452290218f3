import { expect, test } from 'vitest';
import { plainLines } from '../../src/format/lines.js';
import { seededRandom } from '../support/numbers.js';

test('any tree of depths is drawn as its nested form would be', () => {
  const random = seededRandom(7);
  const treesOf = (depth) =>
    Array.from({ length: Math.floor(random() * (5 - depth)) }, () => treesOf(depth + 1));
  const linesOf = (trees, depth) =>
    trees.flatMap((below) => [
      { depth, cells: ['span'] },
      { depth, aside: true, cells: ['part', ''] },
      ...linesOf(below, depth + 1),
    ]);
  const drawn = (trees, lead) =>
    trees.flatMap((below, i) => {
      const isLast = i === trees.length - 1;
      const own = lead === undefined ? '' : lead + (isLast ? '└─ ' : '├─ ');
      const under = lead === undefined ? '' : lead + (isLast ? '   ' : '│  ');
      return [`${own}span`, `${under}${below.length ? '│' : ' '}part`, ...drawn(below, under)];
    });
  for (let round = 0; round < 200; round++) {
    const trees = treesOf(0);
    const lines = plainLines({ columns: [{ title: '' }], lines: linesOf(trees, 0) });
    expect(lines.map(({ cells }) => cells[0])).toEqual(drawn(trees));
  }
});
