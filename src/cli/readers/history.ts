/** Reads the checkpoints in the directories of `AKUKU_OUT`: any stretch as profiles, and all windows as a timeline. */

import { namesIn } from '#platform/files/writing';
import { join } from 'node:path';
import type { Named } from '../../core/nesting.js';
import { stretchText } from '../../format/date.js';
import { plural } from '../../format/number.js';
import { once } from '../../core/once.js';
import { badInput, messageOf } from '../../input/errors.js';
import { decodeJson } from '../../input/text.js';
import {
  HISTORY_DIRECTORY,
  HISTORY_FORMAT,
  HISTORY_VERSION,
  nameOfFile,
  threadsAmong,
  type Checkpoint,
  type HistoryFile,
  type WindowsSlowest,
} from '../../profile/history.js';
import { parse } from '../../profile/parse.js';
import { emptyProfile, type Profile } from '../../profile/profile.js';
import { newsBetween, readingOf } from '../../profile/subtract.js';
import { symbolicated, type Symbolicator } from '../../profile/symbolicate.js';
import { middleOf, timelineOf, type Stretch, type TimelineRow } from '../../profile/timeline.js';
import { validate } from '../../profile/validate.js';
import { isHandler, renamerOfHandlers } from '../../tree/handlers.js';
import type { SavedTree } from '../../tree/saved.js';
import { notice } from '../output.js';
import { naming, readText } from './text.js';

/** A checkpoint, as the paths of its files. */
interface Point {
  number: number;
  end: number;
  rows: string;
  tree: string | undefined;
}

/** Whether a window is to be used. */
export type Choice = (window: Stretch) => boolean;

/** Each window is in just one of two adjoining stretches. */
export const within =
  ({ start, end }: Stretch): Choice =>
  (window) =>
    middleOf(window) >= start && middleOf(window) < end;

export const touching =
  ({ start, end }: Stretch): Choice =>
  (window) =>
    window.end > start + 1 && window.start < end - 1;

const pairsOf = (points: Point[]): [Point, Point][] =>
  points.slice(1).map((it, i) => [points[i], it]);
const stretchOf = ([from, to]: [Point, Point]): Stretch => ({ start: from.end, end: to.end });

export class History {
  private readonly threads: Point[][];
  /** One that cannot be read is passed over, which only joins two windows. */
  private readonly spoiled = new Set<string | undefined>();

  constructor(
    directories: string[],
    private readonly symbolicator: Symbolicator,
  ) {
    this.threads = directories
      .flatMap((out) => {
        const directory = join(out, HISTORY_DIRECTORY);
        const pathOf = (file: HistoryFile): string => join(directory, nameOfFile(file));
        return threadsAmong(
          naming(out, () => namesIn(directory)).filter((it) => it.endsWith('.gz')),
        ).map((files) => {
          const trees = new Map(
            files.flatMap((it) => (it.kind === 'tree' ? [[it.number, pathOf(it)]] : [])),
          );
          return files
            .filter(({ kind }) => kind === 'rows')
            .map((it) => ({
              number: it.number,
              end: it.end,
              rows: pathOf(it),
              tree: trees.get(it.number),
            }));
        });
      })
      .filter((points) => points.length > 1);
  }

  /** Nothing if there is no window. */
  get span(): Stretch | undefined {
    if (this.threads.length === 0) return undefined;
    const ends = this.threads.flatMap((it) => [it[0].end, it.at(-1)!.end]);
    return {
      start: ends.reduce((a, b) => Math.min(a, b)),
      end: ends.reduce((a, b) => Math.max(a, b)),
    };
  }

  /** One for each thread that has such windows, and one with a note that names those. */
  profiles(isWanted: Choice): Profile[] {
    const parts = this.threads.flatMap((points) => this.partOf(points, isWanted) ?? []);
    if (parts.length === 0) return [];
    const used = {
      start: Math.min(...parts.map(({ profile }) => profile.start)),
      end: Math.max(...parts.map(({ profile }) => profile.end)),
    };
    const windows = parts.reduce((sum, it) => sum + it.windows, 0);
    const note = `these are the figures of ${plural(windows, 'window')}, ${stretchText(used, true)}`;
    return [...parts.map(({ profile }) => profile), { ...emptyProfile(), notes: [note] }];
  }

  timeline(isWanted: Choice): TimelineRow[] {
    const threads = this.threads.map((all) => {
      const wanted = new Set(
        pairsOf(all)
          .filter((it) => isWanted(stretchOf(it)))
          .flat(),
      );
      const points = [...wanted].filter((it) => this.flatOf(it));
      const nameOf = points.length > 1 ? this.namerOf(all) : ({ name }: Named): string => name;
      const readings = points.map((it) => readingOf(this.flatOf(it)!.profile));
      const rowsBetween = (from: number, to: number): Profile['rows'] =>
        newsBetween({ ...readings[to], isLifetime: true }, readings[from]).rows.map((it) => ({
          ...it,
          name: nameOf(it),
        }));
      return {
        windows: pairsOf(points).map((pair, i) => ({
          ...stretchOf(pair),
          rows: rowsBetween(i, i + 1),
          isFirst: pair[0].number === 0,
        })),
        whole: points.length > 1 ? rowsBetween(0, points.length - 1) : [],
      };
    });
    return timelineOf(
      threads.flatMap(({ windows }) => windows),
      threads.flatMap(({ whole }) => whole),
    );
  }

  private partOf(
    all: Point[],
    isWanted: Choice,
  ): { profile: Profile; windows: number } | undefined {
    // All views are to be of the same stretch, so a checkpoint that has lost its tree is no longer a bound.
    const hasTrees = all.some(({ tree }) => tree);
    const points = all.filter(
      ({ number, rows, tree }) =>
        (!hasTrees || tree || number === 0) && !this.spoiled.has(tree ?? rows),
    );
    const windows = pairsOf(points).filter((it) => isWanted(stretchOf(it)));
    if (windows.length === 0) return undefined;
    const from = windows[0][0];
    const to = windows.at(-1)![1];
    const [earlier, later] = [from, to].map((it) => this.wholeOf(it));
    if (!earlier || !later) return this.partOf(all, isWanted);
    const inside = all.filter(({ number }) => number > from.number && number <= to.number);
    const slowest = inside
      .flatMap((it) => this.flatOf(it)?.slowest() ?? [])
      .filter(({ window }) => window > from.number);
    const last = symbolicated(
      this.attempt(to.rows, () => validate(withSlowest(later, slowest))) ?? later,
      this.symbolicator,
    );
    const first = symbolicated(earlier, this.symbolicator);
    const { rows, tree } = newsBetween(
      { ...readingOf(last), isLifetime: true },
      { ...readingOf(first), tree: first.tree && { ...readingOf(first).tree!, slowest: [] } },
    );
    const open = last.tree?.open?.filter(({ abandoned }) => !abandoned) ?? [];
    const memory = last.memory
      ?.map(({ readings, peak, atEnd, ...it }) => ({
        ...it,
        readings: readings.filter(([date]) => date > from.end && date <= to.end),
        ...(peak && peak.date > from.end && { peak }),
        ...(atEnd && { atEnd }),
      }))
      .filter(({ readings }) => readings.length > 0);
    const profile: Profile = {
      ...emptyProfile(),
      ...stretchOf([from, to]),
      duration: Math.max(to.end - from.end, 0),
      sources: last.sources.map((it) => ({
        ...it,
        id: `${it.id} ${from.number} to ${to.number}`,
        unfinished: undefined,
      })),
      notes: last.notes,
      rows,
      ...(tree && { tree: { ...tree, open: [...(tree.open ?? []), ...open] } }),
      ...(memory && { memory }),
    };
    return { profile, windows: windows.length };
  }

  /** Rows have handlers under the names that the program gave them. The last tree knows the author's. */
  private namerOf(points: Point[]): (row: Named) => string {
    const last = points.findLast(({ tree }) => tree);
    const hasHandlers = last && this.flatOf(last)?.profile.rows.some(isHandler);
    const code = hasHandlers && this.wholeOf(last)?.tree?.code;
    return code ? renamerOfHandlers(code, this.symbolicator(code)) : ({ name }) => name;
  }

  private readonly wholeOf = once((point: Point): Profile | undefined => {
    const { tree } = point;
    return tree ? this.attempt(tree, () => parse(readText(tree))) : this.flatOf(point)?.profile;
  });

  private readonly flatOf = once(({ rows: path }: Point) =>
    this.attempt(path, () => {
      const [first, second = '[]'] = readText(path).trim().split('\n');
      const { format, version, profile } = Object(decodeJson(first)) as Checkpoint;
      if (format !== HISTORY_FORMAT) throw badInput('not a checkpoint of a history');
      if (version !== HISTORY_VERSION)
        throw badInput(`version ${version} of a history needs a later tickmark`);
      const slowest = (): WindowsSlowest[] =>
        this.attempt(path, () => [decodeJson(second)].flat().map(Object)) ?? [];
      return { profile: validate(profile), slowest };
    }),
  );

  private attempt<Value>(path: string, read: () => Value): Value | undefined {
    try {
      return read();
    } catch (error) {
      this.spoiled.add(path);
      return void notice(`skipped ${path}: ${messageOf(error)}`);
    }
  }
}

/** The profile, with these calls in the place of its slowest. Their positions are among its own, which only grow. */
function withSlowest(profile: Profile, calls: WindowsSlowest[]): Profile {
  const { tree } = profile;
  if (!tree) return profile;
  const roots = new Map(
    tree.nodes.flatMap((it, i) => (it.parent < 0 ? [[`${it.scope} ${it.name}`, i]] : [])),
  );
  const slowest: SavedTree['slowest'] = calls.flatMap((it) => {
    const node = roots.get(`${it.scope} ${it.name}`);
    return node === undefined ? [] : { ...it, node };
  });
  return { ...profile, tree: { ...tree, slowest } };
}
