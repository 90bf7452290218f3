import { expect, test } from 'vitest';
import { FigureTable } from '../../src/tree/figure-table.js';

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
