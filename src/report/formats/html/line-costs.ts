/** What each line of a source file cost, with all that it called. */

import { once } from '../../../core/once.js';
import { formatDuration } from '../../../format/duration.js';
import { formatBytes } from '../../../format/number.js';
import type { Source } from '../../../symbols/source.js';
import { keyOfLine } from '../../blame/blame.js';
import { sumOf } from '../../branches.js';
import { groupBy } from '../../grouping.js';
import type { Subject } from '../../view.js';
import { waitStacksOf } from '../../waiting.js';
import { workOf } from '../../work.js';
import { workIn, type LineWeight } from './line-work.js';
import type { PageSource } from './model.js';

interface Cost extends LineWeight {
  isExact?: boolean;
}

export interface LineCosts extends Pick<PageSource, 'columns' | 'notes'> {
  /** The lines with a cost of their own, unlike that of a function which begins there. */
  costly: number[];
}

export function costsIn(subject: Subject, source: Source): LineCosts {
  const { work, notes } = workIn(subject.tree, source);
  const { waits, allocated, held } = costsOf(subject);
  const inFile = (costs: Cost[]): Cost[] =>
    costs.filter(({ file, weight }) => file === source.path && weight > 0);
  function columnOf(
    title: string,
    costs: Cost[],
    format: (value: number) => string,
  ): PageSource['columns'] {
    const cells = groupBy(inFile(costs), keyOfLine).map((same) => [
      same[0].line,
      (same.every((it) => it.isExact) ? '' : '≈') + format(sumOf(same, ({ weight }) => weight)),
    ]);
    return cells.length > 0 ? [{ title, cells: Object.fromEntries(cells) }] : [];
  }
  return {
    columns: [
      ...columnOf('work', work, formatDuration),
      ...columnOf('waits', waits, formatDuration),
      ...columnOf('function allocated', allocated, formatBytes),
      ...columnOf('variable holds', held, formatBytes),
    ],
    notes,
    costly: inFile([...work, ...waits, ...held]).map(({ line }) => line),
  };
}

const costsOf = once(({ tree, holders = [] }: Subject): Record<string, Cost[]> => ({
  // A wait counts for each line that led to it.
  waits: [...tree.root.walk()].flatMap(waitStacksOf).flatMap(({ frames, time, estimated }) =>
    groupBy(frames, keyOfLine).map(([frame]) => ({
      ...frame,
      weight: time,
      isExact: !estimated,
    })),
  ),
  allocated: workOf([tree.bytes.allocated ?? tree.bytes.kept]).map((it) => ({
    ...it,
    weight: it.time,
  })),
  held: holders.map(({ file = '', line = 0, bytes }) => ({
    file,
    line,
    weight: bytes,
    isExact: true,
  })),
}));
