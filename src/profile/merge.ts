import { isOtherProcess } from '#platform/thread';
import { today } from '../core/dates.js';
import { renamerToShow, withRoutesJoined } from '../core/sums.js';
import { plural } from '../format/number.js';
import { compareText } from '../format/order.js';
import { badInput, invalid } from '../input/errors.js';
import { saturate } from '../stats/arithmetic.js';
import { blankEntry, keyOfEntry, type Entry } from '../stats/entry.js';
import { CallTree } from '../tree/call-tree.js';
import { addTree, loadTree } from '../tree/loading.js';
import { saveTree, withNames } from '../tree/saved.js';
import {
  joinMemory,
  MAX_HOLDERS,
  type Holder,
  type SnapshotSize,
  type ThreadMemory,
} from './memory.js';
import { emptyProfile, processOf, type Profile, type RunMeans, type Source } from './profile.js';
import { addRow, saveEntry } from './rows.js';
import { Runs } from './runs.js';
import { symbolicated } from './symbolicate.js';
import type { Stretch, TimelineRow } from './timeline.js';
import { validate } from './validate.js';

/** After longer than this without a save, a process with the same pid may well be another. */
const FRESH_MS = 120_000;

/**
 * One profile with the figures of all. Counts, sums, variances and extremes stay exact and
 * percentiles within 1%, in any order or grouping. A profile that comes twice counts once.
 */
export function merge(profiles: Iterable<Profile>): Profile {
  if (typeof profiles?.[Symbol.iterator] !== 'function')
    throw invalid('profiles', 'an array', profiles);
  const merger = new Merger();
  for (const profile of profiles) merger.add(symbolicated(validate(profile)));
  return merger.profile();
}

/** What a report is made from. @internal */
export interface Recorded {
  entries: Entry[];
  wall: number;
  /** When it began and ended. */
  dates?: [start: number, end: number];
  notes: string[];
  tree?: CallTree;
  memory?: ThreadMemory[];
  holders?: Holder[];
  snapshot?: SnapshotSize;
  /** If it was read from a directory that has one. `around` gives the figures of the windows that hold a stretch. */
  history?: { timeline(): TimelineRow[]; around(stretch: Stretch): Recorded };
}

/** @internal */
export interface RecordedRuns extends Recorded {
  runs: number;
  /** Of the names that have values. */
  runMeans: Map<Entry, RunMeans>;
}

/** @internal */
export function figuresOf(profile: Profile): RecordedRuns {
  const merger = new Merger();
  merger.add(symbolicated(validate(profile)));
  return merger.figures();
}

/** Takes valid profiles of frames one at a time, and keeps nothing of each but its sources. @internal */
export class Merger {
  private readonly scopes = new Map<string, Record<Entry['kind'], Map<string, Entry>>>();
  private readonly sources = new Map<string, Source>();
  /** The sources that had saved a moment ago. */
  private readonly fresh: Source[] = [];
  private readonly notes = new Set<string>();
  private readonly runs = new Runs();
  private tree: CallTree | undefined;
  private memory: ThreadMemory[] = [];
  private holders: Holder[] | undefined;
  private snapshot: SnapshotSize | undefined;
  private start = Infinity;
  private end = -Infinity;
  private duration = 0;

  /** Returns false, having added nothing, if the profile's figures are here already. */
  add(profile: Profile): boolean {
    const known = profile.sources.filter(({ id }) => this.sources.has(id)).length;
    if (known > 0 && known === profile.sources.length) return false;
    if (known > 0) {
      throw badInput(
        `a merged profile that repeats ${plural(known, 'profile')} given before it: ` +
          'give it first, or leave those out',
      );
    }
    for (const source of profile.sources) this.sources.set(source.id, source);
    if (Math.abs(today() - profile.end) < FRESH_MS) this.fresh.push(...profile.sources);
    for (const note of profile.notes) this.notes.add(note);
    const addToRun = this.runs.next(profile);
    for (const row of profile.rows) addRow(this.entryFor(row), row, addToRun);
    if (profile.tree) {
      const tree = addTree((this.tree ??= new CallTree()), profile.tree);
      if (!profile.tree.duty) tree.duty.recorded = saturate(tree.duty.recorded + profile.duration);
    }
    if (profile.memory) this.memory = joinMemory([...this.memory, ...profile.memory]);
    if (profile.holders) {
      const all = [...(this.holders ?? []), ...profile.holders];
      this.holders = all.sort((a, b) => b.bytes - a.bytes).slice(0, MAX_HOLDERS);
    }
    if (profile.snapshot) {
      const { snapshot } = this;
      this.snapshot = snapshot
        ? { bytes: saturate(snapshot.bytes + profile.snapshot.bytes) }
        : profile.snapshot;
    }
    // A snapshot from the gate's off side covers no time at all.
    if (profile.end !== 0) {
      this.start = Math.min(this.start, profile.start);
      this.end = Math.max(this.end, profile.end);
    }
    this.duration = saturate(this.duration + profile.duration);
    return true;
  }

  profile(): Profile {
    const { start, end, duration } = this;
    const { entries, tree, runMeans } = this.joined();
    return {
      ...emptyProfile(),
      ...(start <= end && { start, end }),
      duration,
      ...(this.runs.count > 1 && { runs: this.runs.save(entries, runMeans) }),
      sources: [...this.sources.values()].sort((a, b) => compareText(a.id, b.id)),
      notes: [...this.notes].sort(),
      rows: entries.map(saveEntry),
      ...(tree && { tree: saveTree(tree) }),
      ...(this.memory.length > 0 && { memory: this.memory }),
      ...(this.holders && { holders: this.holders }),
      ...(this.snapshot && { snapshot: this.snapshot }),
    };
  }

  figures(): RecordedRuns {
    const sources = [...this.sources.values()];
    const processes = new Set(sources.map(processOf)).size;
    const running = this.fresh.filter((it) => it.unfinished && isOtherProcess(it.pid)).length;
    const unfinished = sources.filter((source) => source.unfinished).length - running;
    const notes = [...this.notes];
    if (sources.length > 1) {
      notes.push(
        `merged from ${sources.length} profiles of ${processes} process${processes > 1 ? 'es' : ''}`,
      );
    }
    if (running > 0)
      notes.push(
        `${plural(running, 'thread')} ${running > 1 ? 'are' : 'is'} still running, and shown as last saved`,
      );
    if (unfinished > 0) {
      notes.push(
        `${plural(unfinished, 'thread')} left no final profile, and may have recorded more`,
      );
    }
    // Threads that ran side by side share their time; runs on different days do not span the days.
    const wall = Math.max(Math.min(this.duration, this.end - this.start), 0);
    const dates: Recorded['dates'] = [this.start, this.end];
    const { memory, holders, snapshot } = this;
    return {
      ...this.joined(),
      wall,
      dates,
      notes,
      memory,
      holders,
      snapshot,
      runs: this.runs.count,
    };
  }

  /** One process may have learned a route whose paths another still has as rows. */
  private joined(): Pick<RecordedRuns, 'entries' | 'tree' | 'runMeans'> {
    const [apart, runMeans, { tree }] = [this.entries(), this.runs.meansByEntry(), this];
    const rename = renamerToShow(apart);
    if (!rename) return { entries: apart, tree, runMeans };
    const entries = withRoutesJoined(apart, rename);
    const byKey = new Map(entries.map((entry) => [keyOfEntry(entry), entry]));
    // A route's runs vary as those of its largest part did.
    const sizeOf = (entry: Entry): number =>
      entry.kind === 'count' ? 0 : entry.summary.moments.count;
    const means = new Map<Entry, RunMeans>();
    for (const [entry, ofRuns] of [...runMeans].sort(([a], [b]) => sizeOf(a) - sizeOf(b)))
      means.set(byKey.get(keyOfEntry({ ...entry, name: rename(entry) }))!, ofRuns);
    return { entries, tree: tree && loadTree(withNames(saveTree(tree), rename)), runMeans: means };
  }

  private entries(): Entry[] {
    return [...this.scopes.values()]
      .flatMap(({ time, value, count }) => [...time.values(), ...value.values(), ...count.values()])
      .sort((a, b) => compareText(a.scope, b.scope) || compareText(a.name, b.name));
  }

  private entryFor(row: Profile['rows'][number]): Entry {
    let kinds = this.scopes.get(row.scope);
    if (!kinds)
      this.scopes.set(row.scope, (kinds = { time: new Map(), value: new Map(), count: new Map() }));
    let entry = kinds[row.kind].get(row.name);
    if (!entry) kinds[row.kind].set(row.name, (entry = blankEntry(row)));
    return entry;
  }
}
