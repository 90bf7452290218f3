/** What reports say of the variables that hold memory, and of the functions that allocate it. */

import { formatBytes, formatCount } from '../format/number.js';
import type { Holder, ThreadMemory } from '../profile/memory.js';
import type { CallTree } from '../tree/call-tree.js';
import { importedBy, plainPlace, type Place } from '../tree/stacks.js';
import type { Blame } from './blame/blame.js';
import { sumOf, whereIs } from './branches.js';
import { SOME } from './thresholds.js';
import type { Subject } from './view.js';
import { workOf } from './work.js';

/** As in `1,072 closures from flags.js:13`. */
export function partsText({ parts, what, made }: Holder): string {
  const noun = parts === 1 ? what : what.endsWith('s') ? `${what} objects` : `${what}s`;
  const from = made
    ? `${what === 'closure' ? ' from' : ' with a function from'} ${whereIs(made)}`
    : '';
  return `${formatCount(parts)} ${noun}${from}`;
}

/** The variable that keeps a real part of some bytes of a thread's. */
export const holderIn = (
  { pid, thread }: ThreadMemory,
  bytes: number,
  { holders = [] }: Subject,
): Holder | undefined =>
  holders.find((it) => it.pid === pid && it.thread === thread && it.bytes >= SOME * bytes);

/** A sentence to follow another. */
export const heldText = (it: Holder): string =>
  `. ${formatBytes(it.bytes)} are held by ${it.holder}, in ${partsText(it)}`;

export function blameOfHolder({ holder, file, line = 0 }: Holder): Blame & { holder: string } {
  const place = file === undefined ? undefined : { name: '(anonymous)', file, line };
  return { holder, place, stack: place ? [place] : [] };
}

/** The application's function that allocated the most, with the libraries that it called, if that is much of all. */
export function chiefAllocator({
  bytes,
}: CallTree): { place: Place; bytes: number; share: number } | undefined {
  const rows = workOf([bytes.allocated]).filter(({ name }) => name !== '(tickmark)');
  const chief = rows.find((it) => it.file !== '' && importedBy(it) === undefined);
  const share = chief ? chief.time / sumOf(rows, ({ time }) => time) : 0;
  return share >= SOME ? { place: plainPlace(chief!), bytes: chief!.time, share } : undefined;
}
