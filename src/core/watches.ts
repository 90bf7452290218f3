import { shared } from '../platform/shared.js';

export type Stop = () => void;

const watches = shared(
  'watches',
  () => new Map<string, { users: number; watch: { stop: Stop } }>(),
);

/** Each source is watched once, however many want it, so that nothing counts twice. */
export function share<Watch extends { stop: Stop }>(source: string, start: () => Watch): Watch {
  const entry = watches.get(source) ?? { users: 0, watch: start() };
  watches.set(source, entry);
  entry.users++;
  const stop = (): void => {
    if (--entry.users > 0) return;
    watches.delete(source);
    entry.watch.stop();
  };
  return { ...(entry.watch as Watch), stop };
}
