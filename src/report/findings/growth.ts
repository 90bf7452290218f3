import { formatDuration } from '../../format/duration.js';
import { formatBytes } from '../../format/number.js';
import {
  labelOfThread,
  type Holder,
  type Reading,
  type ThreadMemory,
} from '../../profile/memory.js';
import { sumOf } from '../branches.js';
import { blameOfHolder, partsText } from '../holding.js';
import { importsOf } from '../importing.js';
import { floorOf, KEPT, type Kept } from '../kept-memory.js';
import type { Subject } from '../view.js';
import type { Finding, Rule } from './finding.js';
import { isPassing } from './peak.js';

/** The part of a thread's work that is taken for warming up. */
const WARM_UP = 0.1;
const LEAST_BYTES = 16e6;
/** A thread that is gone so soon was most likely loading, unless it rose by far more. */
const SHORT_MS = 1500;
const LEAST_IN_SHORT_RUN = 80e6;
/** About what a module's code and data take, by the time that loading it took. */
const BYTES_PER_LOADING_MS = 40e3;
/** Of what it kept after warming up. */
const LEAST_RISE = 0.25;
/** Each third of the work must see this part of the rise. */
const LEAST_PART = 0.15;
/** The full collections that show the rise must cover this part of the work. */
const LEAST_COVERED = 0.4;
/** A holder is named if it has this part of the rise. */
const LEAST_HELD = 0.2;
const LEAST_GROWN = 1e6;

export const growth: Rule = {
  advice:
    'Take entries out when they are done with, or give the collection a limit, as an LRU cache has. Remove each listener and clear each timer that a request adds.',
  find({ subject }) {
    const { memory = [], holders = [] } = subject;
    const grown = holders
      .filter(({ grew = 0 }) => grew >= LEAST_GROWN)
      .sort((a, b) => b.grew! - a.grew!);
    return [
      ...memory.flatMap((thread) => findingOf(thread, subject) ?? []),
      ...grown.map(betweenSnapshots),
    ];
  },
};

function findingOf(thread: ThreadMemory, subject: Subject): Finding | undefined {
  const { memory = [], holders, entries, tree } = subject;
  const loading = sumOf(importsOf(tree), ({ total }) => total) / memory.length;
  const [rise] = KEPT.flatMap((kept) => riseOf(thread, kept, loading) ?? []).sort(
    (a, b) => b.to - b.from - (a.to - a.from),
  );
  if (!rise || isPassing(thread, subject)) return undefined;
  const bytes = rise.to - rise.from;
  const holder = holders?.find(
    (it) => it.pid === thread.pid && it.thread === thread.thread && it.bytes >= LEAST_HELD * bytes,
  );
  const what =
    rise.kept.name === 'heap'
      ? 'What the heap keeps after collections'
      : 'Memory outside the heap, such as Buffers,';
  const whose = memory.length > 1 ? `, in ${labelOfThread(thread, memory)}` : '';
  const figures = `from ${formatBytes(rise.from)} to ${formatBytes(rise.to)} in ${formatDuration(rise.ms)}`;
  const held = holder
    ? `. ${formatBytes(holder.bytes)} are held by ${holder.holder}, in ${partsText(holder)}`
    : holders
      ? '. No one variable held it when the program had ended'
      : '. Run again with --heap to see what holds it';
  const collections = entries.filter((it) => it.scope === 'runtime' && it.name === 'gc: major');
  return {
    kind: 'growth',
    text: `${what} rose all through the run, ${figures}${whose}${held}`,
    time: sumOf(collections, (it) => (it.kind === 'count' ? 0 : it.summary.moments.total)),
    bytes,
    ...(holder ? blameOfHolder(holder) : { stack: [] }),
    cause: 'growth',
  };
}

const betweenSnapshots = (holder: Holder): Finding => ({
  kind: 'growth',
  text: `${holder.holder} grew by ${formatBytes(holder.grew!)} between the snapshots, to ${formatBytes(holder.bytes)} in ${partsText(holder)}`,
  time: 0,
  bytes: holder.grew,
  ...blameOfHolder(holder),
  cause: `growth ${holder.holder} ${holder.file}`,
});

interface Rise {
  kept: Kept;
  from: number;
  to: number;
  ms: number;
}

/** When a script has ended, its variables may be gone. So the last collection counts only if it left no less. */
function withEnd({ readings, atEnd }: ThreadMemory, { column }: Kept): Reading[] {
  if (!atEnd) return readings;
  const last: Reading = [atEnd.date, readings.at(-1)![1], atEnd.heap, atEnd.external, 1];
  return last[column] >= 0.9 * (readings.findLast((it) => it[4] > 0)?.[column] ?? 0)
    ? [...readings, last]
    : readings;
}

/** Only a full collection shows what is kept. Any other reading has garbage in it, and shows only what is not. */
function riseOf(thread: ThreadMemory, kept: Kept, loading: number): Rise | undefined {
  const served = withEnd(thread, kept).filter(([date]) => date >= (thread.serving ?? 0));
  const workAt = (readings: Reading[], part: number): number =>
    readings[0][1] + part * (readings.at(-1)![1] - readings[0][1]);
  const readings = served.filter(([, work]) => work >= Math.max(workAt(served, WARM_UP), loading));
  const lastFull = readings.findLastIndex((it) => it[4] > 0);
  if (
    readings.length < 4 ||
    lastFull < 0 ||
    readings[lastFull][1] < workAt(readings, LEAST_COVERED)
  )
    return undefined;

  const floor = floorOf(readings, kept);
  const levels = [0, 1 / 3, 2 / 3, 1].map((part) => {
    const work = workAt(readings, part);
    const next = Math.max(
      readings.findIndex((it) => it[1] >= work),
      1,
    );
    const [a, b] = [readings[next - 1][1], readings[next][1]];
    return part === 1
      ? floor.at(-1)!
      : floor[next - 1] + (floor[next] - floor[next - 1]) * ((work - a) / (b - a) || 0);
  });
  const from = floor[0];
  const to = floor[lastFull];
  const least = LEAST_PART * (levels[3] - from);
  const isShort = readings.at(-1)![0] - readings[0][0] < SHORT_MS;
  // A test runner or a bundler goes on loading modules long after its start.
  const loadedLater = Math.max(loading - served[0][1], 0) * BYTES_PER_LOADING_MS;
  const isGrowth =
    to - from - loadedLater >=
      Math.max(isShort ? LEAST_IN_SHORT_RUN : LEAST_BYTES, LEAST_RISE * from) &&
    levels.slice(1).every((level, i) => level - levels[i] >= least) &&
    !hasLevelled(readings, floor, to - from);
  return isGrowth ? { kept, from, to, ms: readings[lastFull][0] - readings[0][0] } : undefined;
}

/** Whether full collections have left about the same for the last quarter of the work. */
function hasLevelled(readings: Reading[], floor: number[], rise: number): boolean {
  const full = readings.flatMap((it, i) => (it[4] > 0 ? { work: it[1], bytes: floor[i] } : []));
  const whole = readings.at(-1)![1] - readings[0][1];
  const last = full.at(-1)!;
  const earlier = full.findLast(({ work }) => work <= last.work - whole / 4);
  return (
    earlier !== undefined &&
    last.bytes - earlier.bytes < (rise * (last.work - earlier.work)) / whole / 3
  );
}
