/** What memory kept after collections, over the run. */

import { formatDuration } from '../../../format/duration.js';
import { formatBytes } from '../../../format/number.js';
import { escapeControls } from '../../../format/text.js';
import { shape, tag } from './dom.js';
import type { MemoryChart } from './model.js';

const [LEFT, WIDTH, TOP, HEIGHT] = [56, 260, 10, 100];
const CLASSES = ['after', 'before'];

export const memorySection = (charts: MemoryChart[]): HTMLElement =>
  tag(
    'section',
    { id: 'memory' },
    tag('h2', {}, 'Memory kept after collections'),
    tag('div', {}, ...charts.map(figureOf)),
  );

function figureOf({ thread, duration, curves }: MemoryChart): HTMLElement {
  const most = Math.max(1, ...curves.flatMap(({ levels }) => levels));
  const yOf = (bytes: number): number => TOP + HEIGHT * (1 - bytes / most);
  const grid = [0, most / 2, most].flatMap((bytes) => [
    shape('path', { class: 'grid', d: `M${LEFT} ${yOf(bytes)}h${WIDTH}` }),
    shape('text', { x: LEFT / 2, y: yOf(bytes) + 4 }, formatBytes(bytes)),
  ]);
  const times = [0, 1].map((end) =>
    shape(
      'text',
      { x: LEFT + end * WIDTH, y: TOP + HEIGHT + 16 },
      end ? formatDuration(duration) : '0',
    ),
  );
  const lines = curves.map(({ levels }, c) => {
    const points = levels.map(
      (bytes, i) => `${LEFT + (WIDTH * i) / (levels.length - 1)},${yOf(bytes)}`,
    );
    return shape('polyline', { class: CLASSES[c], points: points.join(' ') });
  });
  const legend = curves.map(({ label, levels }, c) =>
    tag(
      'div',
      { class: CLASSES[c] },
      `${label}: ${formatBytes(levels[0])} to ${formatBytes(levels.at(-1)!)}`,
    ),
  );
  const size = { width: LEFT + WIDTH + 24, height: TOP + HEIGHT + 22, 'aria-hidden': 'true' };
  return tag(
    'figure',
    {},
    shape('svg', size, ...grid, ...times, ...lines),
    tag('figcaption', {}, escapeControls(thread), ...legend),
  );
}
