import { formatDuration } from '../../format/duration.js';
import { formatBytes } from '../../format/number.js';
import { labelOfThread, type Reading, type ThreadMemory } from '../../profile/memory.js';
import { sumOf } from '../branches.js';
import { floorOf, KEPT, type Kept } from '../kept-memory.js';
import type { Finding, Rule } from './finding.js';

/** The part of a thread's work that is taken for warming up. */
const WARM_UP = 0.1;
const LEAST_BYTES = 16e6;
/** Of what it kept after that. */
const LEAST_RISE = 0.25;
/** Each third of the work must see this part of the rise, and a full collection must have confirmed as much. */
const LEAST_PART = 0.15;

export const growth: Rule = {
  advice:
    'Run it with `node --heapsnapshot-signal=SIGUSR2`, take two snapshots some time apart, and compare them in Chrome DevTools. `node --heap-prof` shows which functions made what is still kept.',
  find({ subject: { memory = [], entries } }) {
    const collections = entries.filter((it) => it.scope === 'runtime' && it.name === 'gc: major');
    const time = sumOf(collections, (it) => (it.kind === 'count' ? 0 : it.summary.moments.total));
    return memory.flatMap((thread): Finding[] => {
      const [rise] = KEPT.flatMap((kept) => riseOf(thread, kept) ?? []).sort(
        (a, b) => b.to - b.from - (a.to - a.from),
      );
      if (!rise) return [];
      const what =
        rise.kept.name === 'heap'
          ? 'What the heap keeps after collections'
          : 'Memory outside the heap, such as Buffers,';
      const whose = memory.length > 1 ? `, in ${labelOfThread(thread, memory)}` : '';
      const figures = `from ${formatBytes(rise.from)} to ${formatBytes(rise.to)} in ${formatDuration(rise.ms)}`;
      const text = `${what} rose all through the run, ${figures}${whose}; node --heapsnapshot-signal shows what holds it`;
      return [{ kind: 'growth', text, time, stack: [], cause: 'growth' }];
    });
  },
};

interface Rise {
  kept: Kept;
  from: number;
  to: number;
  ms: number;
}

function riseOf({ readings: all, serving = 0 }: ThreadMemory, kept: Kept): Rise | undefined {
  const served = all.filter(([date]) => date >= serving);
  const workAt = (readings: Reading[], part: number): number =>
    readings[0][1] + part * (readings.at(-1)![1] - readings[0][1]);
  const readings = served.filter(([, work]) => work >= workAt(served, WARM_UP));
  if (readings.length < 4) return undefined;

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
  const [from, to] = [levels[0], levels[3]];
  const least = LEAST_PART * (to - from);
  // Between full collections, the old generation gathers garbage too.
  const confirmed = floor[readings.findLastIndex((it) => it[4] > 0)] - from;
  const isGrowth =
    to - from >= Math.max(LEAST_BYTES, LEAST_RISE * from) &&
    confirmed >= Math.max(least, LEAST_BYTES / 2) &&
    levels.slice(1).every((level, i) => level - levels[i] >= least);
  return isGrowth ? { kept, from, to, ms: readings.at(-1)![0] - readings[0][0] } : undefined;
}
