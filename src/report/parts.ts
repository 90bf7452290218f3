/** The few things that most of a span's own time went to. */

import { formatShare } from '../format/number.js';
import { shorten } from '../format/text.js';
import type { CallTree } from '../tree/call-tree.js';
import type { TreeNode } from '../tree/node.js';
import type { Place } from '../tree/stacks.js';
import { placesOfWaits, type BlamedWaits } from './blame/waits.js';
import { hotPlacesOf } from './blame/work.js';
import { sumOf, whereIs } from './branches.js';
import type { Selection } from './view.js';
import { objectOf, oftenOf, waitStacksOf } from './waiting.js';
import { functionsOf, NODE } from './work.js';

const MOST = 3;
const SMALLEST = 0.02;

export const SHARES_OF_TOTAL = "a percentage under a span is a part of that span's total";

export interface Part {
  /** As a percentage of the span's total. */
  share: string;
  text: string;
  where: string;
}

/** What a span's parts are shares of. Spans under way have worked and waited, and have no total yet. */
export function wholeOf(node: TreeNode): number {
  const waited = node.running > 0 ? sumOf(node.waits ?? [], ({ time }) => time) : 0;
  return Math.max(node.total, node.busy + waited, node.stacks?.total ?? 0);
}

/** Its longest waits and its hottest functions, the largest first. */
export function partsOf(tree: CallTree, node: TreeNode, { frames }: Selection): Part[] {
  const work: { place: Place; time: number }[] =
    frames === 'all'
      ? functionsOf([node.stacks]).map((row) => ({ place: row, time: row.self }))
      : hotPlacesOf(tree, node);
  const whole = wholeOf(node);
  const largest = <Row extends { time: number }>(rows: Row[]): Row[] =>
    rows.filter(({ time }, i) => i < MOST && time >= SMALLEST * whole && whole > 0);
  return [
    ...largest(placesOfWaits(waitStacksOf(node), node)).map((row) => ({
      row,
      isExact: !row.estimated && tree.duty.skipped <= 0,
      text: waitText(row, node),
    })),
    ...largest(work).map((row) => ({
      row,
      isExact: false,
      text: `works in ${row.place.name === NODE ? 'Node' : shorten(row.place.name, 40)}`,
    })),
  ]
    .sort((a, b) => b.row.time - a.row.time)
    .map(({ row, isExact, text }) => ({
      share: (isExact ? '' : '≈') + formatShare(row.time / whole),
      text,
      where: whereIs(row.place ?? {}),
    }));
}

function waitText(row: BlamedWaits, node: TreeNode): string {
  const often = node.calls > 0 ? Object.values(oftenOf(row, node)) : [];
  const queued =
    row.queued > row.time / 10 && `${formatShare(row.queued / row.time)} of that queued`;
  const flowing = row.flowing > row.time / 2 && 'while its response flows';
  return [`waits for ${shorten(objectOf(row), 40)}`, ...often, queued, flowing]
    .filter(Boolean)
    .join(', ');
}
