import { expect, test } from 'vitest';
import { finish } from '../../src/platform/steps.js';
import { CallTree } from '../../src/tree/call-tree.js';
import { FigureTable } from '../../src/tree/figure-table.js';
import { savingTree } from '../../src/tree/saved.js';

const TABLE = new FigureTable({
  bytes: { isWhole: true },
  peak: { joined: 'by the larger', saved: 'unless 0' },
  open: { joined: 'as a level', saved: 'never' },
  isOdd: { joined: 'by the larger', saved: 'as a flag' },
});

test('one line of a table has a figure merged, subtracted, reset, saved and loaded', () => {
  const sum = TABLE.blank();
  TABLE.add(sum, [10, 7, 1, 1], 2);
  TABLE.add(sum, [5, 3, 1, 0], -1);
  expect(sum).toEqual([15, 7, 2, 1]);
  expect(TABLE.save(sum)).toEqual({ bytes: 15, peak: 7, isOdd: true });
  expect(TABLE.load(TABLE.save(sum))).toEqual([15, 7, 0, 1]);
  TABLE.reset(sum);
  expect([sum, TABLE.save(sum)]).toEqual([[0, 0, 2, 0], { bytes: 0 }]);
});

test.each([{}, { bytes: 1.5 }, { bytes: 1, peak: -1 }])('%j is refused, by name', (members) => {
  expect(() => TABLE.check('node.', members)).toThrow(/node\.(bytes|peak)/);
});

test('many stacks are saved in steps, and none is lost if more come between two', () => {
  const tree = new CallTree();
  const stacks = tree.stacksOf(tree.root);
  const add = (line) => stacks.add([tree.placeOf({ name: 'f', file: 'a.js', line })], 1);
  for (let line = 1; line <= 10_000; line++) add(line);
  const steps = savingTree(tree);
  for (let step = 0; step < 4; step++) {
    expect(steps.next().done).toBe(false);
    add(20_000 + step);
  }
  const { functions } = finish(steps);
  expect(functions.filter(({ line }) => line <= 10_000)).toHaveLength(10_000);
});
