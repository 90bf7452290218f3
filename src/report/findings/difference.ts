/** The place that makes most of the difference between two sets of calls, as a finding tells it. */

import { formatShare } from '../../format/number.js';
import type { TreeNode } from '../../tree/node.js';
import { keyOfLine } from '../blame/blame.js';
import { blameWork } from '../blame/work.js';
import type { Compared } from '../comparison.js';
import { twinUnder } from '../slow-calls.js';
import { MOST } from '../thresholds.js';
import { blameOf, causeOfWaits, whereItWorks, type Evidence } from './evidence.js';
import type { Finding } from './finding.js';
import { ownWaitsOf } from './waits-of.js';

export interface Explanation {
  text: string;
  /** Whether the place itself is at fault. */
  isOwn: boolean;
  finding: Omit<Finding, 'kind' | 'text' | 'time'>;
}

export function explain(
  { call, places }: Compared,
  root: TreeNode,
  evidence: Evidence,
): Explanation | undefined {
  const chief = places.find(({ difference }) => difference > 0);
  if (!chief) return undefined;
  const { place, waits } = chief;
  const whole = call.these - call.those;
  const node = twinUnder(root, chief.path) ?? root;
  const part = `${formatShare(Math.min(chief.difference / whole, 1))} of the difference is`;
  // With less, the calls were held up by others, or a little everywhere.
  const isOwn = chief.own >= MOST * whole;
  if (waits) {
    const about = ownWaitsOf(node).filter(
      ({ kind, peer, frames }) =>
        kind === waits.kind &&
        peer === waits.peer &&
        (!place || frames.some((it) => keyOfLine(it) === keyOfLine(place))),
    );
    const cause = causeOfWaits(waits);
    return {
      text: `${part} where it ${chief.text}${isOwn ? '' : ', mostly behind others'}`,
      isOwn:
        isOwn &&
        evidence.toJudge(about).length > 0 &&
        (place !== undefined || waits.kind !== 'other'),
      finding: { node: root, ...blameOf(waits), cause, about, explains: about },
    };
  }
  if (!place)
    return {
      text: `${part} work`,
      isOwn: false,
      finding: { node: root, stack: [], cause: `work ${root.name}` },
    };
  const work = blameWork(evidence.subject.tree, root, place);
  return {
    text: `${part} work ${whereItWorks(place, work)}`,
    isOwn,
    finding: { node: root, name: place.name, ...blameOf(work), cause: keyOfLine(work.place) },
  };
}
