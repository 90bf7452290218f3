/** A history's names as series over time. */

import { formatNumber } from '../format/number.js';
import { formatterOf } from '../format/value.js';
import { keyOfEntry } from '../stats/entry.js';
import type { Stretch, TimelineRow } from '../profile/timeline.js';
import { contains, sumOf, titleOf } from './branches.js';
import { groupBy } from './grouping.js';
import type { Selection, Subject } from './view.js';

/** The windows of each name that the application has timed, the name with the most time first. */
export function seriesOf({ history }: Subject, { filter }: Selection = {}): TimelineRow[][] {
  const rows = (history?.timeline() ?? []).filter(
    ({ scope, name, kind }) =>
      contains(`${scope}/${name}`, filter) && (filter || (scope !== 'runtime' && kind === 'time')),
  );
  const totalOf = (windows: TimelineRow[]): number => sumOf(windows, ({ cnt, avg }) => cnt * avg);
  return groupBy(rows, keyOfEntry).sort((a, b) => totalOf(b) - totalOf(a));
}

/** One figure of one name. */
export interface Curve {
  label: string;
  windows: TimelineRow[];
  figure(window: TimelineRow): number;
  format(value: number): string;
}

const HEALTH: [label: string, name: string, figure: 'avg' | 'p99'][] = [
  ['loop delay, p99', 'event loop delay', 'p99'],
  ['heap used', 'memory: heap used (bytes)', 'avg'],
  ['resident', 'memory: rss (bytes)', 'avg'],
];

const curveOf = (label: string, windows: TimelineRow[], figure: 'avg' | 'p99'): Curve => ({
  label,
  windows,
  figure: (it) => it[figure],
  format: formatterOf(windows[0]),
});

/** What is drawn: calls, mean and p99 for each name, and then the runtime's health. */
export function curvesOf(
  subject: Subject,
  selection: Selection,
): { title: string; curves: Curve[] }[] {
  const names = seriesOf(subject, selection)
    .slice(0, selection.top)
    .map((windows) => ({
      title: titleOf(windows[0]),
      curves: [
        { label: 'calls/s', windows, figure: rateOf, format: formatNumber },
        curveOf('mean', windows, 'avg'),
        curveOf('p99', windows, 'p99'),
      ],
    }));
  const health = HEALTH.flatMap(([label, name, figure]) => {
    const windows = (subject.history?.timeline() ?? []).filter(
      (it) => it.scope === 'runtime' && it.name === name,
    );
    return windows.length > 0 ? curveOf(label, windows, figure) : [];
  });
  return [...names, ...(health.length > 0 ? [{ title: 'runtime', curves: health }] : [])];
}

export const spanOf = (rows: TimelineRow[]): Stretch => ({
  start: rows.reduce((least, { start }) => Math.min(least, start), Infinity),
  end: rows.reduce((most, { end }) => Math.max(most, end), -Infinity),
});

const rateOf = ({ cnt, start, end }: TimelineRow): number =>
  (1000 * cnt) / Math.max(end - start, 1);
