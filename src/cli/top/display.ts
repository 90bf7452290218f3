/** What `top` shows at one moment. */

import { renamerToShow, withRoutesJoined } from '../../core/sums.js';
import type { Block, Line } from '../../format/block.js';
import { formatDuration } from '../../format/duration.js';
import { formatNumber, plural } from '../../format/number.js';
import { rank } from '../../format/order.js';
import { remarks } from '../../format/remarks.js';
import type { Row } from '../../format/row.js';
import { escapeControls, shorten } from '../../format/text.js';
import { joinMemory, type ThreadMemory } from '../../profile/memory.js';
import type { Recorded } from '../../profile/merge.js';
import { contains, titleOf } from '../../report/branches.js';
import { distributionCells, legend, shareCell, shareOf } from '../../report/cells.js';
import { bodyOf, subjectOf } from '../../report/content.js';
import type { ViewOptions } from '../../report/options.js';
import type { Subject } from '../../report/view.js';
import { VIEWS } from '../../report/views/index.js';
import { isRuntimeRow, runtimeLines } from '../../report/views/runtime.js';
import { keyOfEntry, rowOf, type Entry } from '../../stats/entry.js';
import { loadTree } from '../../tree/loading.js';
import { saveTree, withNames, type SavedTree } from '../../tree/saved.js';
import { activityBlocks } from './activity.js';
import { grapher } from './graph.js';
import { Interval } from './interval.js';
import type { WatchedFile, Watch } from './watch.js';

export interface Choice extends ViewOptions {
  /** The whole run, and not the window. */
  whole?: boolean;
}

const RESET = 'a source reset its figures in this window, so this view lacks some of them';
const OPEN_ROWS = 5;
const SILENT_MS = 30_000;
const TITLES = { time: 'calls/s', value: 'values/s', count: 'a second' };

export class Display {
  private readonly recent: Interval;
  private readonly wall: number;
  private readonly graphOf: (key: string) => string;

  constructor(
    private readonly watch: Watch,
    private readonly now: number,
  ) {
    this.recent = Interval.of(watch.recent.map(({ stretch }) => stretch));
    this.wall = watch.gathered(now);
    this.graphOf = grapher(watch.updates, now, watch.window);
  }

  get isEmpty(): boolean {
    const { entries, tree } = this.watch.whole;
    return entries.size === 0 && !tree.hasSamples && !tree.hasWaits;
  }

  figures(whole = false): Recorded {
    const { watch } = this;
    const { entries, tree } = whole ? watch.whole : this.recent;
    const rename = renamerToShow(watch.whole.entries.values());
    const end = [...watch.sources.values()].reduce(
      (latest, it) => Math.max(latest, it.written || 0),
      0,
    );
    const open = this.running
      .flatMap(({ last }) => last?.tree?.open ?? [])
      .filter((it) => !it.abandoned);
    const withOpen = (saved: SavedTree): SavedTree => ({
      ...saved,
      open: [...(saved.open ?? []), ...open],
    });
    return {
      entries: withRoutesJoined([...entries.values()], rename),
      tree:
        rename || open.length > 0
          ? loadTree(withNames(withOpen(saveTree(tree)), rename ?? (({ name }) => name)))
          : tree,
      wall: whole ? end - watch.start : this.wall,
      notes: [],
      memory: this.memory(whole),
    };
  }

  blocks(choice: Choice): Block[] {
    const { directory } = this.watch;
    if (this.isEmpty) {
      const variables = `AKUKU=1 AKUKU_OUT=${directory} AKUKU_INTERVAL=1`;
      return [`tickmark: no figures in ${directory} yet`, `start the program with ${variables}`];
    }
    const subject = subjectOf(this.figures(choice.whole));
    const { entries, wall } = subject;
    const headline = `tickmark: ${choice.whole ? 'the whole run of' : 'the last'} ${formatDuration(wall)}`;
    const { view = 'flat' } = choice;
    if (view === 'flat')
      return [headline, ...this.present(subject, choice), ...this.flat(entries, wall, choice)];
    const { lack } = VIEWS[view];
    const isIdle = lack(subject) && !lack(subjectOf(this.figures(true)));
    const blocks = bodyOf(subject, choice);
    const isShort = !choice.whole && this.watch.updates.some(({ treeWasReset }) => treeWasReset);
    return [
      headline,
      ...(isIdle ? ['nothing in this window'] : blocks),
      ...(isShort ? [RESET] : []),
      ...subject.notes,
    ];
  }

  /** How old each source's figures are, the oldest first. */
  ages(width: number): string[] {
    const sources = [...this.watch.sources.values()];
    const isGone = ({ ended, written }: WatchedFile): boolean =>
      ended && this.now - written > this.watch.window;
    const gone = sources.filter(isGone).length;
    const items = sources
      .filter((it) => !isGone(it) && !it.fault)
      .sort((a, b) => Number(a.ended) - Number(b.ended) || a.written - b.written)
      .map(
        ({ label, written, ended }) =>
          `${label}: ${ended ? 'ended ' : ''}${age(this.now - written)}`,
      );
    const lines: string[] = [];
    for (const item of gone > 0 ? [...items, `${plural(gone, 'source')} ended earlier`] : items) {
      if (lines.length > 0 && lines.at(-1)!.length + item.length + 3 <= width)
        lines.push(`${lines.pop()} · ${item}`);
      else lines.push(item);
    }
    return [...lines, ...sources.flatMap(({ fault }) => (fault ? `skipped ${fault}` : []))];
  }

  /** The sources that have not ended, and have saved within the window or about as often as by default. */
  private get running(): WatchedFile[] {
    const { sources, window } = this.watch;
    return [...sources.values()].filter(
      ({ ended, written }) => !ended && this.now - written < Math.max(window, SILENT_MS),
    );
  }

  /** What is going on at the moment: the work of each process, and the calls that are open. */
  private present(subject: Subject, { filter }: Choice): Block[] {
    const threads = this.running.flatMap(({ label, activity }) =>
      activity && !filter ? { label, ...activity } : [],
    );
    const open = VIEWS.open.answer(subject, { filter, top: OPEN_ROWS }, false);
    return [
      ...activityBlocks(threads),
      ...(open.rows().length > 0 ? open.blocks().slice(0, 1) : []),
    ];
  }

  /** Growth is slow, so a thread's readings go back to its start, whatever the window. */
  private memory(whole: boolean): ThreadMemory[] {
    const sources = [...this.watch.sources.values()].filter(({ ended }) => whole || !ended);
    return joinMemory(sources.flatMap(({ memory = [] }) => memory));
  }

  private flat(
    entries: Entry[],
    wall: number,
    { sort, filter, top, whole = false }: Choice,
  ): Block[] {
    const active = new Set(entries.map(keyOfEntry));
    const all = [...this.watch.whole.entries.values()];
    const idle = withRoutesJoined(all, renamerToShow(all)).filter(
      (entry) => !active.has(keyOfEntry(entry)),
    );
    const rows = rank(entries.map(rowOf), sort);
    const isSummed = (it: Entry | Row): boolean => !filter && isRuntimeRow(it);
    const shown = [...rows, ...idle]
      .filter((it) => !isSummed(it))
      .filter((it) => contains(`${it.scope}/${it.name}`, filter))
      .slice(0, top);
    const tables = (['time', 'value', 'count'] as const).map((kind) => ({
      columns: [
        { title: kind === 'count' ? 'counter' : kind, text: true },
        { title: TITLES[kind] },
        { title: kind === 'time' ? 'share' : kind === 'count' ? 'total' : '' },
        ...['mean', 'p50', 'p99'].map((title) => ({
          title: kind === 'count' ? '' : title,
          worth: title === 'p50' ? 2 : undefined,
        })),
        { title: 'recently', text: true, tone: 'cyan' as const, worth: 3 },
        { title: '', text: true, tone: 'yellow' as const, remark: true },
      ],
      lines: shown
        .filter((it) => it.kind === kind)
        .map((it) => this.lineOf(it, active.has(keyOfEntry(it)) ? (it as Row) : undefined, wall)),
    }));
    return [
      ...tables.filter(({ lines }) => lines.length > 0),
      ...runtimeLines(rows.filter(isSummed), filter ? [] : this.memory(whole)),
      ...legend(
        rows.filter((it) => !isSummed(it)),
        wall,
      ),
    ];
  }

  private lineOf(named: Entry | Row, row: Row | undefined, wall: number): Line {
    const name = shorten(escapeControls(titleOf(named)), 60);
    const graph = this.graphOf(keyOfEntry(named));
    if (!row)
      return {
        cells: [name, '0', '', ...Array(3).fill(named.kind === 'count' ? '' : '–'), graph, ''],
        tone: 'dim',
      };
    const rate = formatNumber(((row.kind === 'count' ? row.sum : row.cnt) / wall) * 1000 || 0);
    if (row.kind === 'count')
      return { cells: [name, rate, formatNumber(row.sum), '', '', '', graph, remarks(row)] };
    const share = shareOf(row, wall);
    const spread = distributionCells(row).slice(2, 5);
    return {
      cells: [
        name,
        rate,
        share === undefined ? '' : shareCell(row, share),
        ...spread,
        graph,
        remarks(row),
      ],
    };
  }
}

const age = (ms: number): string =>
  `${ms < 59_500 ? `${Math.max(Math.round(ms / 1000), 0)} s` : formatDuration(ms)} ago`;
