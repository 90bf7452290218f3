/** The figures of what only the page can draw. */

import { formatBytes } from '../../../format/number.js';
import { escapeControls } from '../../../format/text.js';
import { labelOfThread, type ThreadMemory } from '../../../profile/memory.js';
import { logAxis, logBins } from '../../../stats/bins.js';
import { keyOfEntry, type Entry } from '../../../stats/entry.js';
import { findingsOf } from '../../findings/index.js';
import { boxesOf, byteBoxesOf, labelOf, showsStacks, type Box } from '../../flame.js';
import { groupBy } from '../../grouping.js';
import { EXTERNAL, floorOf, HEAP, readingsOf, type Part, type Rise } from '../../kept-memory.js';
import type { ViewOptions } from '../../options.js';
import { curvesOf, spanOf } from '../../timeline.js';
import type { Subject } from '../../view.js';
import { APPLICATION, NODE, packageOf } from '../../work.js';
import type { Body, Chart, FlameBox, MemoryCurve, Page, Point, Section } from './model.js';

const MOST_NAMES = 5;
const MOST_THREADS = 4;
const BINS = 48;
/** Narrower than this, a bin would be little wider than a bucket, and the bars would ripple. */
const NARROWEST_AXIS = 8;

export function flameOf({ tree, wall }: Subject, options: ViewOptions): Body | undefined {
  if (!tree.hasSpans && !showsStacks(tree, options) && !tree.hasWaits && !tree.hasBytes)
    return undefined;
  const boxes = options.view === 'memory' ? [] : boxesOf(tree, options, true);
  const outside = tree.hasSpans && boxes.find(({ place }) => place.name === tree.root.name);
  // Between a server's requests there is nothing to make faster.
  if (outside) {
    outside.self = Math.min(outside.self, outside.busy);
    outside.children = outside.children.filter(
      ({ kind, place }) => kind !== 'wait' || place.file !== '',
    );
  }
  function packed({ place, kind, self, busy, children }: Box): FlameBox {
    const name = escapeControls(labelOf(place));
    const below = children.map(packed);
    if (kind !== 'function') return [name, kind, self, busy, below];
    const library = packageOf(place);
    if (library === APPLICATION) return [name, 'code', self, busy, below];
    if (options.frames === 'all') return [name, 'library', self, busy, below];
    return [
      name,
      'library',
      self,
      busy,
      below,
      library === NODE ? 'Node' : escapeControls(library),
    ];
  }
  const bytes = tree.hasBytes ? byteBoxesOf(tree).map(packed) : undefined;
  return { flame: { boxes: boxes.map(packed), bytes, hasBusy: tree.hasBusy, wall } };
}

export function timelineOf(subject: Subject, options: ViewOptions): Body | undefined {
  const groups = curvesOf(subject, { ...options, top: options.top ?? MOST_NAMES }).map(
    ({ title, curves }) => ({
      title,
      strips: curves.map(({ label, windows, figure, format }) => ({
        label,
        highest: format(Math.max(...windows.map(figure))),
        windows: windows.map((it) => ({
          start: it.start,
          end: it.end,
          value: figure(it),
          text: format(figure(it)),
        })),
      })),
    }),
  );
  return groups.length > 0
    ? { timeline: { ...spanOf(subject.history!.timeline()), groups } }
    : undefined;
}

export function memoryOf(subject: Subject, { ignore }: ViewOptions): Body | undefined {
  const { memory = [] } = subject;
  const rises = findingsOf(subject, ignore).flatMap(({ rise }) => rise ?? []);
  const charts = [...new Set([...rises.map(({ thread }) => thread), ...memory])]
    .filter(({ readings }) => readings.length > 1)
    .slice(0, MOST_THREADS)
    .map((thread) => {
      const rise = rises.find((it) => it.thread === thread);
      const parts = [...new Set([HEAP, EXTERNAL, rise?.part ?? HEAP])];
      return {
        thread: labelOfThread(thread, memory),
        curves: parts.map((part) => curveOf(thread, part, rise?.part === part ? rise : undefined)),
      };
    });
  return charts.length > 0 ? { memory: charts } : undefined;
}

function curveOf(thread: ThreadMemory, part: Part, rise: Rise | undefined): MemoryCurve {
  const readings = readingsOf(thread, part);
  const pointAt = (date: number, bytes: number): Point => [date - thread.readings[0][0], bytes];
  const points = floorOf(readings, part).map((bytes, i) => pointAt(readings[i][0], bytes));
  if (!rise)
    return { points, caption: `${part.label}: ${formatBytes(points.at(-1)![1])} at the end` };
  return {
    points,
    rise: [pointAt(rise.start, rise.from), pointAt(rise.end, rise.to)],
    caption: `${part.label}: from ${formatBytes(rise.from)} to ${formatBytes(rise.to)} between the dots, as in the finding. That leaves out start-up, and any readings at the end that no full collection has confirmed.`,
  };
}

/** For the names that the sections show. `sides` has the subjects by the labels of their curves. */
export function distributionsOf(
  sections: Section[],
  sides: Record<string, Subject>,
): Page['charts'] {
  const shown = new Set(
    sections.flatMap((it) => ('table' in it ? it.table.lines.map(({ id }) => id) : [])),
  );
  const labelled = Object.entries(sides).flatMap(([label, { entries }]) =>
    entries.filter((it) => shown.has(keyOfEntry(it))).map((it) => ({ ...it, label })),
  );
  return Object.fromEntries(
    groupBy(labelled, keyOfEntry).flatMap((same) => {
      const chart = chartOf(same);
      return chart ? [[keyOfEntry(same[0]), chart]] : [];
    }),
  );
}

function chartOf(entries: (Entry & { label: string })[]): Chart | undefined {
  const drawn = entries.flatMap((it) =>
    it.kind !== 'count' && it.summary.moments.count ? it : [],
  );
  const axis = logAxis(
    drawn.map(({ summary }) => summary),
    NARROWEST_AXIS,
  );
  if (!axis) return undefined;
  const curves = drawn.map(({ label, summary }) => {
    const bins = logBins(summary, axis, BINS);
    const quantile = summary.quantiles();
    return {
      label,
      bins,
      outside: bins.reduce((rest, count) => rest - count, summary.moments.count),
      percentiles: [50, 90, 99].map((p): [string, number] => [`p${p}`, quantile(p / 100)]),
    };
  });
  return { axis, kind: drawn[0].kind, name: drawn[0].name, curves };
}
