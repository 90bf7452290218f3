/** The saved profile, version 1. `docs/profile-format.md` is its specification. */

import type { Symbolicated } from '../tree/loading.js';
import type { SavedTree } from '../tree/saved.js';
import type { Holder, SnapshotSize, ThreadMemory } from './memory.js';

export const FORMAT = 'tickmark-profile';
export const VERSION = 1;
export const MAX_LISTED_RUNS = 100;

/** A thread whose figures are in a profile. */
export interface Source {
  /** Random, and what keeps a profile from being counted twice. */
  id: string;
  pid: number;
  /** 0 for a process's main thread. */
  thread: number;
  title: string;
  /** When its process began, in milliseconds since 1970. Containers have the same pids. */
  started?: number;
  /** What the threads and processes of one run have in common. */
  run?: string;
  /** Present if the thread was still at work, and may have recorded more. */
  unfinished?: true;
}

/** The means that a name had in the runs which recorded it. */
export interface RunMeans {
  count: number;
  mean: number;
  /** The sum of their squared distances from `mean`. */
  m2: number;
  /** The means themselves, unless there are over 100. */
  each?: number[];
}

export interface SavedRuns {
  count: number;
  /** For each distribution that has values. */
  means: (RunMeans & { scope: string; name: string; kind: 'time' | 'value' })[];
}

interface SavedName {
  scope: string;
  name: string;
  rejected?: number;
}

export interface SavedCount extends SavedName {
  kind: 'count';
  sum: number;
  /** The steps up and the steps down, if there were any down. */
  rise?: number;
  fall?: number;
}

interface SavedDistribution extends SavedName {
  kind: 'time' | 'value';
  covered?: number;
  running?: number;
  dropped?: number;
  gauge?: true;
  fromPath?: true;
}

/** A few values, as they are. */
export interface SavedValues extends SavedDistribution {
  values: number[];
}

/** Any number of values, as moments and buckets. */
export interface SavedSummary extends SavedDistribution {
  count: number;
  min: number;
  max: number;
  sum: number;
  carry: number;
  centre: number;
  drift: number;
  squares: number;
  /** Pairs of a key, as its distance from the key before, and a count. */
  buckets: number[];
  estimated?: number;
  overweight?: number;
}

export type SavedRow = SavedCount | SavedValues | SavedSummary;

/** Plain data: it survives `JSON.stringify` and `postMessage`. */
export interface Profile {
  format: typeof FORMAT;
  version: typeof VERSION;
  /** The unit of `duration` and of rows of the kind `'time'`. */
  units: { time: 'ms' };
  /** Milliseconds since 1970. */
  start: number;
  end: number;
  /** The time that the sources cover, added up. */
  duration: number;
  /** Present if it holds more than one run. */
  runs?: SavedRuns;
  sources: Source[];
  notes: string[];
  rows: SavedRow[];
  /** In a profile of `AKUKU_OUT`, once anything has been reset: the rows as they would be without that. */
  lifetime?: SavedRow[];
  /** Present if a call tree was recorded. */
  tree?: SavedTree;
  /** Present if the monitor has seen a garbage collection. */
  memory?: ThreadMemory[];
  /** Present if a heap snapshot was read. The largest first. */
  holders?: Holder[];
  snapshot?: SnapshotSize;
}

/** What the threads of one process have in common. */
export const processOf = ({ pid, started }: Source): string => `${pid} ${started}`;

export const labelOfSource = ({ title, pid, thread }: Source): string =>
  `${title} ${pid}${thread ? `.${thread}` : ''}`;

/** @internal */
export function withFrames(profile: Profile, { tree, rename }: Symbolicated): Profile {
  const renamed = (rows: SavedRow[]): SavedRow[] => rows.map((it) => ({ ...it, name: rename(it) }));
  const { rows, lifetime } = profile;
  return {
    ...profile,
    tree,
    rows: renamed(rows),
    ...(lifetime && { lifetime: renamed(lifetime) }),
  };
}

export const emptyProfile = (): Profile => ({
  format: FORMAT,
  version: VERSION,
  units: { time: 'ms' },
  start: 0,
  end: 0,
  duration: 0,
  sources: [],
  notes: [],
  rows: [],
});
