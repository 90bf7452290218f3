/** What memory kept after collections, over the run. */

import { formatDuration } from '../../../../format/duration.js';
import { formatBytes } from '../../../../format/number.js';
import type { MemoryChart, MemoryCurve } from '../model.js';
import { drawing, shape, tag } from './dom.js';
import { words } from './text.js';

const LEFT = 56;
const RIGHT = 24;
const TOP = 10;
const HEIGHT = 100;
const COLOURS = ['blue', 'orange', 'green'];

export const memoryCharts = (charts: MemoryChart[]): HTMLElement =>
  tag('div', { class: 'charts' }, ...charts.map(figureOf));

function figureOf({ thread, curves }: MemoryChart): HTMLElement {
  const captions = curves.map(({ caption }, c) =>
    tag('div', { class: COLOURS[c] }, ...words(caption)),
  );
  return tag(
    'figure',
    {},
    drawing((width) => plot(curves, width)),
    tag('figcaption', {}, ...words(thread), ...captions),
  );
}

function plot(curves: MemoryCurve[], width: number): SVGElement {
  const all = curves.flatMap(({ points, rise = [] }) => [...points, ...rise]);
  const duration = Math.max(1, ...all.map(([ms]) => ms));
  const most = Math.max(1, ...all.map(([, bytes]) => bytes));
  const xOf = (ms: number): number => LEFT + ((width - LEFT - RIGHT) * ms) / duration;
  const yOf = (bytes: number): number => TOP + HEIGHT * (1 - bytes / most);
  const grid = [0, most / 2, most].flatMap((bytes) => [
    shape('path', { class: 'grid', d: `M${LEFT} ${yOf(bytes)}H${xOf(duration)}` }),
    shape('text', { x: LEFT / 2, y: yOf(bytes) + 4 }, formatBytes(bytes)),
  ]);
  const times = [0, duration].map((ms) =>
    shape('text', { x: xOf(ms), y: TOP + HEIGHT + 16 }, ms ? formatDuration(ms) : '0'),
  );
  const lines = curves.flatMap(({ points, rise = [] }, c) => [
    shape('polyline', {
      class: COLOURS[c],
      points: points.map(([ms, bytes]) => `${xOf(ms)},${yOf(bytes)}`).join(' '),
    }),
    ...rise.map(([ms, bytes]) =>
      shape('circle', { class: COLOURS[c], cx: xOf(ms), cy: yOf(bytes), r: 4 }),
    ),
  ]);
  return shape(
    'svg',
    { width, height: TOP + HEIGHT + 22, 'aria-hidden': 'true' },
    ...grid,
    ...times,
    ...lines,
  );
}
