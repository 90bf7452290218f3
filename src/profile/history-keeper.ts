/** Saves a thread's checkpoints, and deletes those that are no longer needed. */

import {
  absolute,
  compressed,
  makeDirectory,
  namesIn,
  removeFile,
  replaceFile,
} from '#platform/files/writing';
import type { SavedRecent } from '../tree/saved.js';
import {
  HISTORY_DIRECTORY,
  HISTORY_FORMAT,
  HISTORY_VERSION,
  nameOfFile,
  reachOf,
  surplusOf,
  threadsAmong,
  type Checkpoint,
  type HistoryFile,
  type WindowsSlowest,
} from './history.js';
import type { Profile } from './profile.js';

/** The files of other threads, which may have ended, are looked at once in this many windows. */
const OTHERS_EVERY = 30;
/** For each root, and of all roots. */
const SLOWEST_A_ROOT = 8;
const MOST_SLOWEST = 500;

export class HistoryKeeper {
  private readonly directory: string;
  private number = 0;
  /** The calls that no later one of their root has been slower than, the earliest first. */
  private slowest: WindowsSlowest[] = [];

  constructor(
    out: string,
    private readonly keptFor: number,
  ) {
    this.directory = absolute(out, HISTORY_DIRECTORY);
  }

  /** Ends a window. `text` is the profile as JSON, and `recent` has the slowest calls since the last time. */
  add(profile: Profile, text: string, recent: SavedRecent[]): void {
    const { start, sources, lifetime, tree } = profile;
    const number = ++this.number;
    this.noteSlowest(recent);
    makeDirectory(this.directory);
    // Without the tree, but with rows that have never been reset.
    const flat = {
      ...profile,
      rows: lifetime ?? profile.rows,
      lifetime: undefined,
      tree: undefined,
      memory: undefined,
    };
    try {
      if (number === 1) this.saveRows(0, { ...flat, end: start, duration: 0, rows: [] }, []);
      this.saveRows(
        number,
        flat,
        this.slowest.filter(({ window }) => window > number - reachOf(number)),
      );
      if (tree) this.save('tree', number, profile, text);
    } finally {
      const isForAll = number % OTHERS_EVERY === 1;
      const names = namesIn(this.directory).filter(
        (it) => isForAll || it.startsWith(sources[0].id),
      );
      for (const files of threadsAmong(names))
        for (const file of surplusOf(files, profile.end, this.keptFor))
          removeFile(this.pathOf(file));
    }
  }

  private noteSlowest(recent: SavedRecent[]): void {
    const keyOf = ({ scope, name }: SavedRecent): string => `${scope} ${name}`;
    const durations = new Map(recent.map((it) => [keyOf(it), it.duration]));
    const counts = new Map<string, number>();
    const isAmongSlowest = (it: SavedRecent): boolean =>
      counts.set(keyOf(it), (counts.get(keyOf(it)) ?? 0) + 1).get(keyOf(it))! < SLOWEST_A_ROOT;
    const standing = this.slowest.filter((it) => it.duration > (durations.get(keyOf(it)) ?? -1));
    this.slowest = [
      ...standing.reverse().filter(isAmongSlowest).reverse(),
      ...recent.map((it) => ({ ...it, window: this.number })),
    ].slice(-MOST_SLOWEST);
  }

  private saveRows(number: number, profile: Profile, slowest: WindowsSlowest[]): void {
    const checkpoint: Checkpoint = { format: HISTORY_FORMAT, version: HISTORY_VERSION, profile };
    this.save(
      'rows',
      number,
      profile,
      `${JSON.stringify(checkpoint)}\n${JSON.stringify(slowest)}\n`,
    );
  }

  private save(
    kind: HistoryFile['kind'],
    number: number,
    { sources, end }: Profile,
    text: string,
  ): void {
    const bytes = compressed(text);
    const file = { source: sources[0].id, number, end: Math.round(end), bytes: bytes.length, kind };
    replaceFile(this.pathOf(file), bytes, this.pathOf({ ...file, isPartial: true }));
  }

  private pathOf(file: HistoryFile): string {
    return absolute(this.directory, nameOfFile(file));
  }
}
