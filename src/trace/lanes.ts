/**
 * Viewers draw a thread as a tree, and drop a span that starts inside another and outlasts it. So
 * spans are dealt to lanes, within each of which they nest strictly.
 *
 * In order of their starts, each span goes inside the open span that fits it most tightly, which
 * leaves the roomier ones for longer spans; else onto the lowest empty lane. The true minimum of
 * lanes is NP-hard to find; this takes n log n, however many spans are open at once.
 */

import { OrderedSet } from './ordered-set.js';

const NONE = -1;

/**
 * Returns the lane of each span. `order` lists spans by their starts, and among equal starts the
 * outermost first.
 */
export function assignLanes(order: number[], begins: Float64Array, ends: Float64Array): Int32Array {
  // A span of no length can cross no other, and stays on lane 0.
  const spans = order.filter((span) => ends[span] > begins[span]);
  // Among equal ends the inner span ranks lower, so a span's rank is always below its parent's.
  const byEnd = spans.toReversed().sort((a, b) => ends[a] - ends[b]);
  const ranks = new Int32Array(begins.length);
  byEnd.forEach((span, rank) => (ranks[span] = rank));

  const lanes = new Int32Array(begins.length);
  const parentRanks = new Int32Array(spans.length);
  /** The rank of the innermost open span of each lane that has one. */
  const innermost = new OrderedSet(spans.length);
  const emptyLanes = new OrderedSet(spans.length);
  let laneCount = 0;
  let closed = 0;

  for (const span of spans) {
    for (; ends[byEnd[closed]] <= begins[span]; closed++) {
      innermost.delete(closed);
      if (parentRanks[closed] === NONE) emptyLanes.add(lanes[byEnd[closed]]);
      else innermost.add(parentRanks[closed]);
    }

    const rank = ranks[span];
    const parent = (parentRanks[rank] = innermost.firstFrom(rank));
    innermost.add(rank);
    if (parent === NONE) {
      const empty = emptyLanes.firstFrom(0);
      lanes[span] = empty === NONE ? laneCount++ : empty;
      emptyLanes.delete(lanes[span]);
    } else {
      lanes[span] = lanes[byEnd[parent]];
      innermost.delete(parent);
    }
  }
  return lanes;
}
