import { formatDuration } from '../../format/duration.js';
import { plural } from '../../format/number.js';
import type { TreeNode } from '../../tree/node.js';
import { keyOfPlace } from '../../tree/stacks.js';
import { Stalls, type SavedStalls } from '../../tree/stalls.js';
import { functionName, originOf, placeOf, type Evidence } from './evidence.js';
import type { Finding, Rule } from './finding.js';

/** A busy machine can hold any span up for a while, so one stall must be longer than those that recur. */
const LEAST_MS = 100;
const LEAST_ALONE_MS = 200;
/** Where nothing else was waiting, stalls count only as exceptions: in at most this part of the calls. */
const RARE = 0.25;
/** Stalls that are spread over many functions are more likely the machine's doing. */
const LEAST_SHARE = 0.15;

export const stall: Rule = {
  advice:
    'Make the function cheaper, cut it into slices with `await setImmediate()` between them, or move it to a worker. Use the asynchronous form of a blocking call.',
  find: (evidence) =>
    evidence.nodes.flatMap((node) => {
      const stalls = stallsOf(node);
      return stalls && isFault(stalls, node, evidence)
        ? (findingOf(stalls, node, evidence) ?? [])
        : [];
    }),
};

/** A first call's stall counts only with others like it, or if there has been no other call. */
function stallsOf(node: TreeNode): SavedStalls | undefined {
  const [late, early] = [node.stalls?.save(), node.earlyStalls?.save()];
  if (!early || !node.parent || node.early > 0) return late;
  if (!late) return node.calls <= early.count ? early : undefined;
  if (early.functions?.[0]?.name !== late.functions?.[0]?.name) return late;
  const both = new Stalls();
  for (const part of [node.earlyStalls!, node.stalls!]) both.add(part);
  return both.save();
}

function isFault(
  { count, time, max, crowded }: SavedStalls,
  node: TreeNode,
  evidence: Evidence,
): boolean {
  if (max < LEAST_ALONE_MS && !(count > 1 && time / count >= LEAST_MS)) return false;
  return crowded > 0 || count <= RARE * evidence.callsOf(node);
}

function findingOf(
  { count, time, max, functions = [] }: SavedStalls,
  node: TreeNode,
  evidence: Evidence,
): Finding | undefined {
  const [top] = functions;
  // The collector, or our own code, would have held up whichever span was running.
  if (
    top &&
    (['(garbage collector)', '(tickmark)'].includes(top.name) || top.weight < LEAST_SHARE * time)
  )
    return undefined;
  const often = count > 1 ? `${plural(count, 'time')}, for up to` : 'once, for';
  const where = top?.file ? `, in ${functionName(top)}` : '';
  const victims = evidence.isServer
    ? '; requests that arrive meanwhile are delayed before they can be timed'
    : '';
  return {
    kind: 'stall',
    text: `${evidence.nameOf(node)} blocked the thread ${often} ${formatDuration(max)}${where}${victims}`,
    time,
    node,
    ...(top?.file ? { name: top.name, ...placeOf(top) } : placeOf(originOf(node))),
    cause: top?.file ? keyOfPlace(top) : `stall ${evidence.nameOf(node)}`,
  };
}
