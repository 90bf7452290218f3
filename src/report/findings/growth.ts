import { formatDuration } from '../../format/duration.js';
import { formatBytes } from '../../format/number.js';
import {
  labelOfThread,
  type Holder,
  type Reading,
  type ThreadMemory,
} from '../../profile/memory.js';
import { sumOf } from '../branches.js';
import { blameOfHolder, heldText, holderIn, partsText } from '../holding.js';
import { importsOf } from '../importing.js';
import {
  EXTERNAL,
  floorOf,
  HEAP,
  NATIVE,
  readingsOf,
  type Part,
  type Rise,
} from '../kept-memory.js';
import * as is from '../thresholds.js';
import type { Subject } from '../view.js';
import type { Finding, Rule } from './finding.js';
import { isPassing } from './peak.js';

export const growth: Rule = {
  advice:
    'Take entries out when they are done with, or give the collection a limit, as an LRU cache has. Remove each listener and clear each timer that a request adds. Close what an addon opens. `--heap` pauses the process for about a second for each 10 MB.',
  find({ subject }) {
    const { memory = [], holders = [] } = subject;
    const grown = holders
      .filter(({ grew = 0 }) => grew >= is.HELD_BYTES)
      .sort((a, b) => b.grew! - a.grew!);
    return [
      ...memory.flatMap((thread) => findingOf(thread, subject) ?? []),
      ...grown.map(betweenSnapshots),
    ];
  },
};

const hasDied = ({ limit, atEnd }: ThreadMemory): boolean => limit !== undefined && !atEnd;

function findingOf(thread: ThreadMemory, subject: Subject): Finding | undefined {
  const { memory = [], holders, entries } = subject;
  const fatal = riseToLimit(thread);
  const [rise = fatal] = [HEAP, EXTERNAL, NATIVE]
    .flatMap((part) => riseOf(thread, part, subject) ?? [])
    .sort((a, b) => b.to - b.from - (a.to - a.from));
  if (!rise || isPassing(thread, subject)) return undefined;
  const bytes = rise.to - rise.from;
  const holder = rise.part === NATIVE ? undefined : holderIn(thread, bytes, subject);
  const whose = memory.length > 1 ? `, in ${labelOfThread(thread, memory)}` : '';
  const figures = `from ${formatBytes(rise.from)} to ${formatBytes(rise.to)} in ${formatDuration(rise.end - rise.start)}`;
  const limit = fatal ? `, and was last seen near its limit of ${formatBytes(thread.limit!)}` : '';
  const unheld = holders
    ? '. No one variable held it when the program had ended'
    : '. Run again with --heap to see what holds it';
  const collections = entries.filter((it) => it.scope === 'runtime' && it.name === 'gc: major');
  return {
    kind: 'growth',
    text: `${rise.part.what} rose all through the run, ${figures}${whose}${limit}${laterText(rise)}${holder ? heldText(holder) : rise.part === NATIVE ? '' : unheld}`,
    time: sumOf(collections, (it) => (it.kind === 'count' ? 0 : it.summary.moments.total)),
    // The collections that it brings on are a part of it.
    cost: fatal && subject.wall,
    bytes,
    rise,
    ...(holder ? blameOfHolder(holder) : { stack: [] }),
    cause: 'growth',
  };
}

/** Readings after the last full collection may have garbage in them. */
function laterText({ thread, part, to }: Rise): string {
  const last = readingsOf(thread, part).at(-1)![part.column]!;
  return last > (1 + is.SOME) * to
    ? `. It went on to ${formatBytes(last)}, with no full collection to confirm that`
    : '';
}

const betweenSnapshots = (holder: Holder): Finding => ({
  kind: 'growth',
  text: `${holder.holder} grew by ${formatBytes(holder.grew!)} between the snapshots, to ${formatBytes(holder.bytes)} in ${partsText(holder)}`,
  time: 0,
  bytes: holder.grew,
  ...blameOfHolder(holder),
  cause: `growth ${holder.holder} ${holder.file}`,
});

/** A thread whose event loop does not turn has few readings, but its peak is known. */
function riseToLimit(thread: ThreadMemory): Rise | undefined {
  const { readings, peak, limit = Infinity } = thread;
  const [[date, , from]] = readings;
  return hasDied(thread) && peak && peak.heap >= is.MOST * limit
    ? { thread, part: HEAP, from, to: peak.heap, start: date, end: peak.date }
    : undefined;
}

function riseOf(thread: ThreadMemory, part: Part, subject: Subject): Rise | undefined {
  const { memory = [], tree } = subject;
  const served = readingsOf(thread, part).filter(([date]) => date >= (thread.serving ?? 0));
  const workAt = (readings: Reading[], share: number): number =>
    readings[0][1] + share * (readings.at(-1)![1] - readings[0][1]);
  const loading = sumOf(importsOf(tree), ({ total }) => total) / memory.length;
  const readings = served.filter(([, work]) => work >= Math.max(workAt(served, is.LARGE), loading));
  // Of a process that was killed, no collection at the end can tell.
  const last = readings.findLastIndex((it) => it[4] > 0 || hasDied(thread));
  if (readings.length <= is.FEW || last < 0 || readings[last][1] < workAt(readings, is.SOME))
    return undefined;

  const floor = floorOf(readings, part);
  const levelAt = (share: number): number => {
    const work = workAt(readings, share);
    const next = Math.max(
      readings.findIndex((it) => it[1] >= work),
      1,
    );
    const [a, b] = [readings[next - 1][1], readings[next][1]];
    return floor[next - 1] + (floor[next] - floor[next - 1]) * ((work - a) / (b - a) || 0);
  };
  const levels = [floor[0], levelAt(1 / 3), levelAt(2 / 3), floor.at(-1)!];
  const [from, to] = [floor[0], floor[last]];
  // A test runner or a bundler goes on loading modules long after its start. The more of that, the more it must rise.
  const loaded = Math.max(loading - served[0][1], 0) / (served.at(-1)![1] - served[0][1]);
  const isBrief = readings.at(-1)![0] - readings[0][0] < is.BRIEF_MS;
  // Dead Buffers are freed some time after a collection.
  const isFreed = part === EXTERNAL && thread.atEnd && thread.atEnd.external < is.MOST * to;
  const doubt = isBrief || isFreed ? 1 : Math.min(loaded / is.LARGE, 1);
  const inV8 = is.GROWTH_BYTES + doubt * (is.PEAK_BYTES - is.GROWTH_BYTES);
  const least = part === NATIVE ? leastNative(thread, memory) : inV8;
  const isGrowth =
    to - from >= Math.max(least, is.SOME * from) &&
    levels.slice(1).every((level, i) => level - levels[i] >= is.LARGE * (levels[3] - from)) &&
    !hasLevelled(readings, floor, to - from);
  return isGrowth
    ? { thread, part, from, to, start: readings[0][0], end: readings[last][0] }
    : undefined;
}

/** The resident size also has the heaps of workers, and the Buffers that the allocator has not given back. */
const leastNative = ({ pid, thread }: ThreadMemory, memory: ThreadMemory[]): number =>
  is.NATIVE_BYTES +
  sumOf(memory, ({ peak, ...it }) =>
    peak && it.pid === pid ? peak.external + (it.thread === thread ? 0 : is.UNLIKE * peak.heap) : 0,
  );

/** Whether full collections have left about the same for the last quarter of the work. */
function hasLevelled(readings: Reading[], floor: number[], rise: number): boolean {
  const full = readings.flatMap((it, i) => (it[4] > 0 ? { work: it[1], bytes: floor[i] } : []));
  const whole = readings.at(-1)![1] - readings[0][1];
  const last = full.at(-1);
  const earlier = full.findLast(({ work }) => work <= last!.work - is.SOME * whole);
  return (
    earlier !== undefined &&
    last!.bytes - earlier.bytes < (rise * (last!.work - earlier.work)) / whole / is.FAR
  );
}
