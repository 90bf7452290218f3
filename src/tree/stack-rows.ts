/** Tables of stacks as a profile holds them: four numbers for each stack, which are its table, caller, place and weight. */

import {
  keyOfPlace,
  plainPlace,
  rounded,
  type Place,
  type Stacks,
  type Weighed,
} from './stacks.js';

export type IndexOf = (place: Place) => number;

/** In a tree of positions, a table of stacks is saved whole, as only their frames can tell how to sum it up. */
export interface WithPositions {
  positions?: number[];
}

/** The first table has the number -1. */
export function rowsOf(tables: (Stacks | undefined)[], indexOf: IndexOf): number[] {
  const count = tables.reduce((sum, it) => sum + (it ? it.places.length - 1 : 0), 0);
  const rows = new Array<number>(4 * count);
  let at = 0;
  for (const [table, stacks] of tables.entries()) {
    if (!stacks) continue;
    const { places, weights } = stacks;
    const rowBeforeFirst = at / 4 - 1;
    for (let id = 1; id < places.length; id++) {
      const caller = stacks.callerOf(id);
      rows[at++] = table - 1;
      rows[at++] = caller > 0 ? rowBeforeFirst + caller : -1;
      rows[at++] = indexOf(places[id]);
      rows[at++] = weights[id] > 0 ? rounded(weights[id]) : 0;
    }
  }
  return rows;
}

/** Calls back for each stack that has a weight, with the indexes of its places from the outermost. */
export function eachRow(
  rows: number[] | undefined,
  visit: (table: number, path: number[], weight: number) => void,
): void {
  if (!rows) return;
  for (let at = 0; at < rows.length; at += 4) {
    if (rows[at + 3] === 0) continue;
    const path: number[] = [];
    for (let up = at; up >= 0; up = 4 * rows[up + 1]) path.push(rows[up + 2]);
    visit(rows[at], path.reverse(), rows[at + 3]);
  }
}

export function positionsOf(tables: (Stacks | undefined)[], indexOf: IndexOf): WithPositions {
  const positions = rowsOf(tables, indexOf);
  return positions.length > 0 ? { positions } : {};
}

/** A table's heaviest places as `member`, if it has any. With `indexOf`, its positions instead. */
export function tallyAs<Member extends string>(
  member: Member,
  stacks: Stacks | undefined,
  indexOf?: IndexOf,
): Partial<Record<Member, Weighed[]>> | WithPositions {
  if (indexOf) return positionsOf([stacks], indexOf);
  const tally = stacks?.tally() ?? [];
  return tally.length > 0 ? { [member]: tally } : {};
}

export interface SavedStacks extends WithPositions {
  functions?: Place[];
  stacks?: number[];
}

/** With a list of their functions, or with `indexOf`, as positions. */
export function saveStacks(tables: (Stacks | undefined)[], indexOf?: IndexOf): SavedStacks {
  if (indexOf) return positionsOf(tables, indexOf);
  const functions: Place[] = [];
  const indexes = new Map<Place | string, number>();
  const stacks = rowsOf(tables, (place) => {
    if (!indexes.has(place)) {
      const key = keyOfPlace(place);
      if (!indexes.has(key)) indexes.set(key, functions.push(plainPlace(place)) - 1);
      indexes.set(place, indexes.get(key)!);
    }
    return indexes.get(place)!;
  });
  return stacks.length > 0 ? { functions, stacks } : {};
}
