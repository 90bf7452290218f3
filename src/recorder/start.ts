import { onSandboxEnd } from '#platform/realm/sandbox';
import { announceFigure } from '../core/first-figure.js';
import { nesting } from '../core/nesting.js';
import { registry } from '../core/registry.js';
import { share, type Stop } from '../core/watches.js';
import { shared } from '../platform/shared.js';
import { sampleInto } from './work/sampler.js';
import { sampleHeapInto } from './heap/sampler.js';
import { Bursts } from './bursts.js';
import { LiveTreeRecorder } from './recorder.js';

interface Use {
  missing: string[];
  stop: Stop;
}

const LACKS: Record<string, string> = {
  busy: 'this runtime cannot tell working from waiting, so the tree has no busy time',
  await: 'this runtime cannot follow await, so the tree nests only what is synchronous',
  waits: 'this runtime cannot tell what a span waits for',
  heap: "this runtime gives no samples of allocations, or the program's own profiler has them",
  cpu: 'a process gave no CPU samples, as it has no inspector: Bun, Deno and the runner of node --test have none',
};

const recorded = (): LiveTreeRecorder | undefined =>
  nesting.recorded as LiveTreeRecorder | undefined;

/** The duties that are asked for. The largest holds. */
const schedule = shared('duties', () => ({
  wanted: [] as number[],
  bursts: undefined as Bursts | undefined,
}));

function askFor(part: number, recorder: LiveTreeRecorder): Use {
  function review(): void {
    const largest = schedule.wanted.length > 0 ? Math.max(...schedule.wanted) : 1;
    if (largest === (schedule.bursts?.part ?? 1)) return;
    schedule.bursts?.stop();
    recorder.resume();
    recorder.keep(true);
    recorder.tree.hasDuty ||= largest < 1;
    schedule.bursts = largest < 1 ? new Bursts(recorder, largest) : undefined;
  }
  schedule.wanted.push(part);
  review();
  function stop(): void {
    schedule.wanted.splice(schedule.wanted.indexOf(part), 1);
    review();
  }
  return { missing: [], stop };
}

export function startTree({ cpu = false, waits = false, heap = false, duty = 1 }): Use {
  const recorder = (nesting.recorded = recorded() ?? new LiveTreeRecorder());
  const uses = [share('tree', () => ({ missing: recorder.start(), stop: () => recorder.stop() }))];
  if (cpu) uses.unshift(share('cpu', () => sampleInto(recorder, duty < 1)));
  if (heap) uses.unshift(share('allocations', () => sampleHeapInto(recorder)));
  if (waits) {
    const start = (): Use => ({
      missing: recorder.recordWaits(true),
      stop: () => void recorder.recordWaits(false),
    });
    uses.unshift(share('waits', start));
  }
  if (cpu || waits || heap) recorder.expectPositions();
  uses.unshift(askFor(duty, recorder));
  announceFigure();
  const missing = uses.flatMap((use) => use.missing);
  for (const lack of missing) registry.notes.add(LACKS[lack]);
  const stop = (): void => uses.splice(0).forEach((use) => use.stop());
  onSandboxEnd(stop, true);
  return { missing, stop };
}
