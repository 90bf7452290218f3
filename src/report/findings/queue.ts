import { formatDuration } from '../../format/duration.js';
import { formatShare, plural } from '../../format/number.js';
import type { TreeNode } from '../../tree/node.js';
import { sumOf } from '../branches.js';
import type { WaitRow } from '../waiting.js';
import { placeOf, type Evidence } from './evidence.js';
import type { Finding, Rule } from './finding.js';

const LEAST_SHARE = 0.4;
/** Of the time in the queue, this part must be more than the thread's other work explains. */
const LEAST_CERTAIN = 0.2;
const LEAST_A_WAIT_MS = 2;

interface Waited {
  node: TreeNode;
  row: WaitRow;
}

export const queue: Rule = {
  advice:
    'Allow more connections, if the other side can take them, or use them less. The line is the one that keeps them busiest. On one connection that carries many requests at once, this may be no real queue.',
  find(evidence) {
    const byPeer = new Map<string, Waited[]>();
    for (const node of evidence.nodes.filter((it) => !evidence.isStartUp(it))) {
      for (const row of evidence.waitsOf(node)) {
        if (!node.parent || !row.peer) continue;
        if (!byPeer.has(row.peer)) byPeer.set(row.peer, []);
        byPeer.get(row.peer)!.push({ node, row });
      }
    }
    return [...byPeer].flatMap(([peer, waits]) => findingOf(peer, waits, evidence) ?? []);
  },
};

function findingOf(peer: string, waits: Waited[], evidence: Evidence): Finding | undefined {
  const sum = (figure: (row: WaitRow) => number): number => sumOf(waits, ({ row }) => figure(row));
  const [time, queued, count] = [
    sum((it) => it.time),
    sum((it) => it.queued),
    sum((it) => it.count),
  ];
  // A queue also forms while the thread is too busy to read the answers.
  const certain = sum((it) => Math.max(it.queued - it.behind, 0));
  if (queued < LEAST_SHARE * time || certain < LEAST_CERTAIN * queued) return undefined;
  if (certain < LEAST_A_WAIT_MS * count || !evidence.matters(certain)) return undefined;
  const connections = waits.reduce((most, { row }) => Math.max(most, row.connections), 0);
  const heldBy = ({ row }: Waited): number => row.time - row.queued;
  const busiest = waits.reduce((a, b) => (heldBy(b) > heldBy(a) ? b : a));
  const on = connections > 0 ? `, on ${plural(connections, 'connection')}` : '';
  return {
    kind: 'queue',
    text: `Waits for ${peer} spent ${formatShare(queued / time)} of their time in a queue${on}: ${formatDuration(queued)}`,
    time: queued,
    near: busiest.node,
    ...placeOf(busiest.row),
    cause: `queue ${peer}`,
  };
}
