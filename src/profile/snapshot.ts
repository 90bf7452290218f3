import { currentThread, processStart, uniqueId } from '#platform/thread';
import { clock, elapsed } from '../core/clock.js';
import { dateOf } from '../core/dates.js';
import { nesting } from '../core/nesting.js';
import { allEntries, allNotes, drain, registry } from '../core/registry.js';
import { checkOptions, optionalType } from '../input/checks.js';
import type { Entry } from '../stats/entry.js';
import type { Symbolicated } from '../tree/loading.js';
import type { SavedTree } from '../tree/saved.js';
import { memorySoFar } from './memory-log.js';
import { emptyProfile, withFrames, type Profile, type Source } from './profile.js';
import { saveEntry } from './rows.js';

export interface SnapshotOptions {
  /** Starts afresh, so that successive snapshots lose and repeat nothing. */
  reset?: boolean;
}

export function snapshot(options: SnapshotOptions = {}): Profile {
  checkOptions(options);
  optionalType('reset', options.reset, 'boolean');
  return withOwnSymbols(snapshotAs(newSource(), { reset: options.reset }));
}

/** For a profile of this thread. @internal */
export function withOwnSymbols(profile: Profile): Profile {
  if (!profile.tree?.code) return profile;
  const symbolicated = nesting.recorded!.symbolicate(profile.tree) as Symbolicated;
  return {
    ...withFrames(profile, symbolicated),
    notes: [...new Set([...profile.notes, ...registry.notes])],
  };
}

/** Its tree has positions. @internal */
export function snapshotAs(source: Source, { reset = false, withSamples = true }): Profile {
  const { since } = registry;
  const tree = nesting.recorded?.save(withSamples) as SavedTree | undefined;
  const notes = allNotes();
  const memory = memorySoFar();
  // A span under way belongs to the figures that follow.
  if (reset) for (const node of tree?.nodes ?? []) delete node.running;
  if (reset && tree?.open) tree.open = tree.open.filter(({ abandoned }) => abandoned);
  const entries = reset ? drain() : allEntries();
  const until = reset ? registry.since : clock.now();
  return {
    ...profileOf(entries, since, until, source),
    notes,
    ...(tree && { tree }),
    ...(memory.length > 0 && { memory }),
  };
}

/** A profile of this thread, between two readings of the clock. @internal */
export function profileOf(
  entries: Entry[],
  since: number,
  until: number,
  source = newSource(),
): Profile {
  const start = dateOf(since);
  const duration = elapsed(since, until) || 0;
  const rows = entries.map(saveEntry);
  return {
    ...emptyProfile(),
    start,
    end: start + duration,
    duration,
    sources: [source],
    rows,
  };
}

/** @internal */
export function newSource(): Source {
  const { pid, threadId, title } = currentThread();
  const id = uniqueId();
  const started = processStart();
  return { id, pid, thread: threadId, title, ...(started > 0 && { started }) };
}
