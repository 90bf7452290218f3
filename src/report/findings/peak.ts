import { formatBytes, formatCount } from '../../format/number.js';
import { bytesOf, labelOfThread, type Peak, type ThreadMemory } from '../../profile/memory.js';
import type { Blame } from '../blame/blame.js';
import { blameWaits, loopAmong } from '../blame/waits.js';
import { blameOfHolder, chiefAllocator, heldText, holderIn } from '../holding.js';
import { BRIEF_MS, FAR, MOST, PEAK_BYTES, VERY_MANY } from '../thresholds.js';
import type { Subject } from '../view.js';
import { blameOf } from './evidence.js';
import type { Finding, Rule } from './finding.js';
import { ownWaitsOf } from './waits-of.js';

const WAITS: Record<string, string> = {
  file: 'file operations',
  socket: 'connections',
  process: 'child processes',
  timer: 'timers',
};

export const peak: Rule = {
  advice:
    'Do a few at a time, and let each result go before the next comes. When `write()` returns false, wait for `drain`, or use `pipeline`. Read large input as a stream.',
  find: ({ subject }) =>
    (subject.memory ?? []).flatMap((thread) => findingOf(thread, subject) ?? []),
};

/** The higher of the levels before and after the peak. Nothing unless it was far above that. */
function usualLevel({ readings, peak, atEnd }: ThreadMemory): number | undefined {
  if (!peak) return undefined;
  const later = readings.filter(([date]) => date > peak.date).map((it) => it[2] + it[3]);
  const usual = Math.min(...later, atEnd ? bytesOf(atEnd) : Infinity);
  const before = Math.min(...readings.map((it) => it[2] + it[3]));
  // Outside the heap, garbage soon brings on a collection.
  const high = Math.max(peak.confirmed, peak.external - PEAK_BYTES);
  const isFar = high >= usual + PEAK_BYTES && high >= FAR * usual;
  return isFar ? Math.max(usual, before) : undefined;
}

/** Whether a rise came from a burst of work, though it may have lasted for most of a short run. */
export function isPassing(thread: ThreadMemory, { entries }: Subject): boolean {
  if (usualLevel(thread) === undefined) return false;
  const { peak, readings, atEnd } = thread;
  const began = readings[0][0];
  const duration = (atEnd?.date ?? readings.at(-1)![0]) - began;
  const stalls = entries.find((it) => it.scope === 'runtime' && it.name === 'event loop stall');
  const isOneTurn = stalls?.kind === 'time' && stalls.summary.moments.max >= MOST * duration;
  // A server always has many connections.
  return isOneTurn || duration < BRIEF_MS || (isCrowded(peak!) && !thread.serving);
}

const isCrowded = ({ underWay }: Peak): boolean => (underWay?.count ?? 0) >= VERY_MANY;

const nounOf = (kind: string): string => (Object.hasOwn(WAITS, kind) ? WAITS[kind] : 'waits');

function findingOf(thread: ThreadMemory, subject: Subject): Finding | undefined {
  const usual = usualLevel(thread);
  if (usual === undefined) return undefined;
  const { memory = [], tree } = subject;
  const top = thread.peak!;
  const where = top.external > top.heap ? 'outside the heap, as Buffers are' : 'in the heap';
  const whose = memory.length > 1 ? ` of ${labelOfThread(thread, memory)}` : '';
  const holder = holderIn(thread, bytesOf(top), subject);
  const { text, ...blame } = holder
    ? { text: heldText(holder), ...blameOfHolder(holder) }
    : causeOf(top, subject);
  const again = tree.hasBytes ? '' : '. Run again with --heap to see what allocates';
  return {
    kind: 'peak',
    text: `The memory${whose} rose to ${formatBytes(bytesOf(top))}, mostly ${where}, from a usual ${formatBytes(usual)}${text}${again}`,
    time: 0,
    bytes: bytesOf(top),
    ...blame,
    // Where the same rise is growth, that says more.
    cause: isPassing(thread, subject) ? 'peak' : 'growth',
  };
}

function causeOf(top: Peak, { tree }: Subject): Blame & { text: string } {
  const nodes = [...tree.root.walk()];
  const all = nodes
    .flatMap((node) => {
      const waitStacks = ownWaitsOf(node).filter((it) => it.frames.length > 0);
      return blameWaits(waitStacks, loopAmong(waitStacks, node));
    })
    .sort((a, b) => b.count - a.count);
  if (isCrowded(top)) {
    const { kind, count } = top.underWay!;
    const waits = all.find((it) => it.kind === kind);
    const text = `, with ${formatCount(count)} ${nounOf(kind)} under way at once`;
    return {
      text: waits ? `${text}, most from this line` : text,
      ...blameOf(waits ?? { stack: [] }),
    };
  }
  // Newer versions of Node do not list all of their requests.
  const together = all.find((it) => it.count >= VERY_MANY && it.shared > MOST * it.time);
  if (together && top.external > top.heap)
    return {
      text: `. This line has many ${nounOf(together.kind)} under way at once`,
      ...blameOf(together),
    };
  const allocator = top.heap > top.external ? chiefAllocator(tree) : undefined;
  if (!allocator) return { text: '', stack: [] };
  const { place } = allocator;
  return { text: '. This function allocated the most', place, stack: [place] };
}
