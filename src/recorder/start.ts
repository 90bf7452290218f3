import { onSandboxEnd } from '#platform/realm/sandbox';
import { announceFigure } from '../core/first-figure.js';
import { nesting } from '../core/nesting.js';
import { registry } from '../core/registry.js';
import { share, type Stop } from '../core/watches.js';
import type { DutyOption } from '../input/duty.js';
import { shared } from '../platform/shared.js';
import { sampleInto } from './work/sampler.js';
import { sampleHeapInto } from './heap/sampler.js';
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

/** The duties that are asked for. The one that records most holds. */
const duties = shared('duties', () => ({ wanted: [] as DutyOption[], present: 1 as DutyOption }));

function largestOf(wanted: DutyOption[]): DutyOption {
  if (wanted.length === 0 || wanted.includes(1)) return 1;
  return wanted.includes('auto') ? 'auto' : Math.max(...(wanted as number[]));
}

function askFor(duty: DutyOption, recorder: LiveTreeRecorder): Use {
  function review(): void {
    const largest = largestOf(duties.wanted);
    if (largest !== duties.present) recorder.setDuty((duties.present = largest));
  }
  duties.wanted.push(duty);
  review();
  function stop(): void {
    duties.wanted.splice(duties.wanted.indexOf(duty), 1);
    review();
  }
  return { missing: [], stop };
}

interface Probes {
  cpu?: boolean;
  waits?: boolean;
  heap?: boolean;
  duty?: DutyOption;
}

/** `isBrief`: a command is recording, so it is no service that stays on for days. */
export function startTree({ cpu, waits, heap, duty = 1 }: Probes, isBrief: boolean): Use {
  const recorder = (nesting.recorded = recorded() ?? new LiveTreeRecorder());
  const uses = [share('tree', () => ({ missing: recorder.start(), stop: () => recorder.stop() }))];
  if (cpu) uses.unshift(share('cpu', () => sampleInto(recorder, duty !== 1 && !isBrief)));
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
