import { onSandboxEnd } from '#platform/sandbox';
import { nesting } from '../../core/nesting.js';
import { registry } from '../../core/registry.js';
import { reviewPlainness } from '../../core/tap.js';
import { share, type Stop } from '../../core/watches.js';
import { sampleInto } from '../cpu/sampler.js';
import type { SavedTree } from '../saved.js';
import { LiveTreeRecorder } from './recorder.js';

const LACKS: Record<string, string> = {
  busy: 'this runtime cannot tell working from waiting, so the tree has no busy time',
  await: 'this runtime cannot follow await, so the tree nests only what is synchronous',
  waits: 'this runtime cannot tell what a span waits for',
  cpu: 'this runtime gives no CPU samples',
};

const recorded = (): LiveTreeRecorder | undefined =>
  nesting.recorded as LiveTreeRecorder | undefined;

function nestBy(recorder: LiveTreeRecorder | undefined): void {
  nesting.active = recorder;
  reviewPlainness();
}

export function startTree({ cpu = false, waits = false }): { missing: string[]; stop: Stop } {
  const recorder = (nesting.recorded = recorded() ?? new LiveTreeRecorder());
  const uses = [
    share('tree', () => {
      const missing = recorder.start();
      nestBy(recorder);
      return { missing, stop: () => (nestBy(undefined), recorder.stop()) };
    }),
  ];
  if (cpu) uses.unshift(share('cpu', () => sampleInto(recorder)));
  if (waits) {
    const start = (): (typeof uses)[number] => ({
      missing: recorder.recordWaits(true),
      stop: () => void recorder.recordWaits(false),
    });
    uses.unshift(share('waits', start));
  }
  const missing = uses.flatMap((use) => use.missing);
  for (const lack of missing) registry.notes.add(LACKS[lack]);
  const stop = (): void => uses.splice(0).forEach((use) => use.stop());
  onSandboxEnd(stop, true);
  return { missing, stop };
}

export const treeSoFar = (takeSamples = true): SavedTree | undefined =>
  recorded()?.save(takeSamples);
