/** What the numbers in a ring stand for. All tracers of a thread share one table. */

import { shared } from '../platform/shared.js';
import { OTHER } from '../format/row.js';

/** Chrome's phases: a complete span, an instant, a counter. */
export type Phase = 'X' | 'I' | 'C';

export interface Label {
  phase: Phase;
  scope: string;
  name: string;
}

const MAX_LABELS = 100_000;

const { list, ids } = shared('trace labels', () => ({
  list: [] as Label[],
  ids: { X: new Map(), I: new Map(), C: new Map() } as Record<
    Phase,
    Map<string, Map<string, number>>
  >,
}));

export const labels: readonly Label[] = list;

export function labelId(phase: Phase, scope: string, name: string): number {
  return ids[phase].get(scope)?.get(name) ?? addLabel(phase, scope, name);
}

function addLabel(phase: Phase, scope: string, name: string): number {
  if (list.length >= MAX_LABELS && (scope !== OTHER || name !== OTHER)) {
    return labelId(phase, OTHER, OTHER);
  }
  const names = ids[phase].get(scope) ?? new Map<string, number>();
  ids[phase].set(scope, names.set(name, list.length));
  return list.push({ phase, scope, name }) - 1;
}
