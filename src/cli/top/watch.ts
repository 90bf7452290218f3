/** Follows the profiles in a directory, and keeps what they add: recently, and in all. */

import { listFiles, type Listed } from '#platform/files/directory';
import { messageOf } from '../../input/errors.js';
import type { ThreadMemory } from '../../profile/memory.js';
import { parse } from '../../profile/parse.js';
import { labelOfSource, type Profile, type SavedRow } from '../../profile/profile.js';
import { newsBetween, readingOf, type Reading } from '../../profile/subtract.js';
import { symbolicated, type Symbolicator } from '../../profile/symbolicate.js';
import { KEPT_PROFILE } from '../../profile/variables.js';
import { keyOfEntry } from '../../stats/entry.js';
import { naming, readText } from '../readers/text.js';
import { activityOf, type Activity } from './activity.js';
import { Interval } from './interval.js';

export interface WatchedFile {
  label: string;
  /** When its figures end, in milliseconds since 1970. */
  written: number;
  ended: boolean;
  signature: string;
  fault?: string;
  memory?: ThreadMemory[];
  activity?: Activity;
  last?: Reading;
}

/** What one source recorded between two of its profiles. */
export interface Update {
  source: WatchedFile;
  begin: number;
  end: number;
  /** Calls, or a counter's steps, by name. */
  amounts: Map<string, number>;
  /** Its tree was reset, and what that held since the profile before is lost to us. */
  treeWasReset: boolean;
}

/** What arrived at one look. */
interface NewFigures {
  time: number;
  stretch: Interval;
  updates: Update[];
}

/** A file that has gone may still come back, from a source that wrote it less long ago than this. */
const FORGET_MS = 3_600_000;

const amountOf = (row: SavedRow): number =>
  row.kind === 'count' ? Math.abs(row.sum) : 'values' in row ? row.values.length : row.count;

export class Watch {
  readonly sources = new Map<string, WatchedFile>();
  readonly whole = new Interval();
  recent: NewFigures[] = [];
  /** When the earliest source began. */
  start = Infinity;
  private began: number | undefined;

  constructor(
    readonly directory: string,
    readonly window: number,
    private readonly symbolicator?: Symbolicator,
  ) {}

  get updates(): Update[] {
    return this.recent.flatMap(({ updates }) => updates);
  }

  look(now: number): void {
    const files = naming(this.directory, () => listFiles(this.directory, KEPT_PROFILE));
    const arrivals: NewFigures = { time: now, stretch: new Interval(), updates: [] };
    for (const file of files)
      if (this.sources.get(file.name)?.signature !== file.signature) this.read(file, arrivals);
    this.whole.add(...arrivals.stretch.saved());
    const present = new Set(files.map(({ name }) => name));
    for (const [name, source] of this.sources) {
      if (!present.has(name) && (source.ended || now - source.written > FORGET_MS))
        this.sources.delete(name);
    }
    this.recent = [...this.recent, arrivals].filter(({ time }) => time > now - this.window);
    this.began ??= now;
  }

  /**
   * The time that the window's figures took to gather. Sources write at their own pace, so it goes by
   * those that have written all through the window, if there are any.
   */
  gathered(now: number): number {
    const watched = Math.min(this.window, now - (this.began ?? now));
    const bySource = new Map<WatchedFile, number[]>();
    for (const { source, begin, end } of this.updates) {
      if (!source.ended) bySource.set(source, [...(bySource.get(source) ?? []), end - begin]);
    }
    const steady = [...bySource.values()].flatMap((spans) => {
      const sum = spans.reduce((a, b) => a + b);
      return sum + 1.5 * Math.max(...spans) > watched ? sum : [];
    });
    return steady.length > 0 ? steady.reduce((a, b) => a + b) / steady.length : watched;
  }

  private read({ name, path, signature }: Listed, arrivals: NewFigures): void {
    const source = this.sources.get(name) ?? { label: name, written: NaN, ended: false, signature };
    this.sources.set(name, Object.assign(source, { signature, fault: undefined }));
    try {
      this.add(
        source,
        naming(name, () => symbolicated(parse(readText(path)), this.symbolicator)),
        arrivals,
      );
    } catch (error) {
      source.fault = messageOf(error);
    }
  }

  private add(source: WatchedFile, profile: Profile, arrivals: NewFigures): void {
    const {
      start,
      end,
      duration,
      sources: [about],
    } = profile;
    // What it had is no longer known, so more from it could only count twice.
    if (source.ended || end < source.written) return;
    const { last } = source;
    const reading = readingOf(profile);
    const { rows: news, tree: branches, goesOn } = newsBetween(reading, last);

    this.start = Math.min(this.start, start);
    const isRecent =
      this.began !== undefined && (last !== undefined || start > arrivals.time - 2 * this.window);
    if (!isRecent) this.whole.add(news, branches);
    else {
      arrivals.stretch.add(news, branches);
      arrivals.updates.push({
        source,
        begin: last ? source.written : start,
        end,
        amounts: new Map(news.map((row) => [keyOfEntry(row), amountOf(row)])),
        treeWasReset: last?.tree !== undefined && !goesOn,
      });
    }
    if (about) source.label = labelOfSource(about);
    source.memory = profile.memory;
    source.activity = branches && activityOf(branches, goesOn ? end - source.written : duration);
    source.written = end;
    source.ended = !about?.unfinished;
    source.last = source.ended ? undefined : reading;
  }
}
