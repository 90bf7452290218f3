/** A wait for a server in the same profile, and what that server does meanwhile, are one cause. */

import type { TreeNode } from '../../tree/node.js';
import { rootOf, sumOf } from '../branches.js';
import { UNLIKE } from '../thresholds.js';
import type { Evidence } from './evidence.js';
import type { Finding } from './finding.js';

/** Each such wait takes in the first finding of the route that answers it. The findings are the costliest first. */
export function followed(findings: Finding[], evidence: Evidence): Finding[] {
  const inner = new Map<Finding, Finding>();
  for (const it of findings) {
    const route = routeAnswering(it, evidence);
    const cause = route && findings.find(({ node }) => node && rootOf(node) === route);
    if (cause && ![...inner].flat().includes(cause)) inner.set(it, cause);
  }
  const taken = new Set(inner.values());
  const joined = (outer: Finding, it = inner.get(outer)): Finding => {
    if (!it) return outer;
    const cause = joined(it);
    return {
      ...cause,
      text: `${outer.text}. There, ${cause.text}`,
      cost: Math.max(outer.cost ?? outer.time, cause.cost ?? cause.time),
      place: cause.place ?? outer.place,
      stack: [...cause.stack, ...outer.stack],
    };
  };
  return findings.filter((it) => !taken.has(it)).map((it) => joined(it));
}

/** A request's span has no path, so the route is the one whose calls and time are most like the waits'. */
function routeAnswering(
  { kind, node, about = [] }: Finding,
  evidence: Evidence,
): TreeNode | undefined {
  if (kind !== 'wait' || !evidence.isServed(about[0].peer)) return undefined;
  const [count, time] = [sumOf(about, (it) => it.count), sumOf(about, (it) => it.time)];
  const distanceOf = ({ calls, total }: TreeNode): number =>
    Math.abs(Math.log(calls / count)) + Math.abs(Math.log(total / calls / (time / count)));
  return evidence.subject.tree.root.children
    .filter((it) => it.scope === 'http' && it !== rootOf(node!))
    .filter((it) => distanceOf(it) < Math.log(UNLIKE))
    .sort((a, b) => distanceOf(a) - distanceOf(b))[0];
}
