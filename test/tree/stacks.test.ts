import fc from 'fast-check';
import { expect, test } from 'vitest';
import { placeNamed, Stacks } from '../../src/tree/stacks.js';

const PLACES = Array.from({ length: 20 }, (_, i) => placeNamed(`f${i}`));
const path = fc.array(fc.constantFrom(...PLACES), { maxLength: 3 });
const samples = fc.array(fc.tuple(path, fc.integer({ min: 1, max: 9 })), { size: 'medium' });
const newRoom = () => ({ left: 10_000, limit: 10_000 });

function tableOf(list, room) {
  const stacks = new Stacks(room);
  for (const [its, weight] of list) stacks.add(its, weight);
  return stacks;
}

function rowsOf(stacks) {
  const rows = [];
  stacks.visit(({ weight }, its) => rows.push([its.map(({ name }) => name).join(), weight]));
  return rows;
}

test('a table that takes another is as if it had had all the samples, and so is its room', () => {
  fc.assert(
    fc.property(samples, samples, samples, fc.boolean(), (first, second, late, isShared) => {
      const room = newRoom();
      const taker = tableOf(first, room);
      const taken = tableOf(second, isShared ? room : newRoom());
      taker.take(taken);
      taken.release();
      for (const [its, weight] of late) taken.add(its, weight);

      const wholeRoom = newRoom();
      expect(rowsOf(taker)).toEqual(rowsOf(tableOf([...first, ...second, ...late], wholeRoom)));
      expect(room).toEqual(wholeRoom);
      taker.release();
      expect(room).toEqual(newRoom());
    }),
  );
});
