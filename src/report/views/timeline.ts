/** When was it slow? */

import { graph, quantity, type Block } from '../../format/block.js';
import { stretchText, timeOfDay } from '../../format/date.js';
import { shorten } from '../../format/text.js';
import type { Stretch, TimelineRow } from '../../profile/timeline.js';
import { largestOf } from '../grouping.js';
import { curvesOf, seriesOf, spanOf } from '../timeline.js';
import type { Selection, Subject, View } from '../view.js';

const USUAL_NAMES = 8;
const COLUMNS = 48;
const NO_HISTORY =
  'there is no history: give the directory of a program with AKUKU_OUT, and AKUKU_ALL=1 or AKUKU_HISTORY=24h';

export const timeline: View = {
  sorts: [],
  hasNoGraph: true,
  isUsual: () => false,
  lack: ({ history }) => (history ? undefined : NO_HISTORY),
  answer: (subject, selection) => ({
    fields: ['start', 'end', 'scope', 'name', 'cnt', 'avg', 'p99'],
    rows: () =>
      seriesOf(subject, selection)
        .slice(0, selection.top)
        .flat()
        .sort((a, b) => a.start - b.start)
        .map(({ start, end, scope, name, cnt, avg, p99 }) => ({
          start,
          end,
          scope,
          name,
          cnt,
          avg,
          p99,
        })),
    blocks: () => blocksOf(subject, selection),
  }),
  compare: () => ({ rows: () => [], blocks: () => [] }),
};

/** Windows differ in length, but each column is the same time. It shows the highest of the windows in it. */
function drawn(rows: TimelineRow[], span: Stretch, figure: (row: TimelineRow) => number): string {
  const step = (span.end - span.start) / COLUMNS;
  return graph(
    Array.from({ length: COLUMNS }, (_, at) => {
      const from = span.start + at * step;
      const inside = rows.filter(({ start, end }) => start < from + step && end > from);
      return Math.max(0, ...inside.map(figure));
    }),
  );
}

function blocksOf(subject: Subject, selection: Selection): Block[] {
  const { top = USUAL_NAMES } = selection;
  const span = spanOf(subject.history!.timeline());
  const lines = curvesOf(subject, { ...selection, top }).flatMap(({ title, curves }) =>
    curves.map(({ label, windows, figure, format }) => {
      const highest = largestOf(windows, figure);
      const cells = [
        label,
        drawn(windows, span, figure),
        quantity(figure(highest), format),
        timeOfDay(highest.start),
      ];
      return { group: shorten(title, 60), cells };
    }),
  );
  if (lines.length === 0) return ['no window has any such name'];
  const axis = timeOfDay(span.start).padEnd(COLUMNS - 8) + timeOfDay(span.end);
  const columns = [
    { title: 'timeline', text: true },
    { title: axis, text: true, tone: 'cyan' as const },
    { title: 'highest' },
    { title: 'at', worth: 1 },
  ];
  return [
    { heading: 'Timeline', columns, lines },
    `each line goes from 0 to its highest window, ${stretchText(span, true)}; older windows are longer`,
    ...(seriesOf(subject, selection).length > top ? ['further names are not shown'] : []),
  ];
}
