/** Draws distributions, in the page. */

import { formatNumber } from '../../../../format/number.js';
import { formatterOf } from '../../../../format/value.js';
import { drawing, shape, tag } from './dom.js';
import { words } from './text.js';
import type { Chart, Curve } from '../model.js';

const MARGIN = 26;
const LABEL_HEIGHT = 14;
const LABEL_WIDTH = 28;
const PLOT_HEIGHT = 110;
const TICK_SPACING = 64;

/** Bars by their share of the values, on a square-root scale so that a thin tail still shows. Those of before are hollow, so that no colours mix. */
function bars(
  { curves }: Chart,
  left: number,
  width: number,
  bottom: number,
  height: number,
): SVGElement[] {
  const shares = curves.map(({ bins }) => {
    const total = bins.reduce((sum, count) => sum + count);
    return bins.map((count) => count / total || 0);
  });
  const tallest = Math.max(...shares.flat());
  const paths = curves.map(({ label }, c) => {
    const step = width / shares[c].length;
    const outline = shares[c].map((share, i) => {
      const rise = Math.max(Math.sqrt(share / tallest) * height, 1.5);
      return share ? `M${left + i * step} ${bottom}v${-rise}h${step * 0.9}v${rise}z` : '';
    });
    return shape('path', { class: `bars ${label}`, d: outline.join('') });
  });
  return paths.reverse();
}

export function sparkline(chart: Chart): SVGElement {
  return shape(
    'svg',
    { width: 120, height: 20, 'aria-hidden': 'true' },
    ...bars(chart, 0, 120, 20, 20),
  );
}

/** Round values along the axis: 1, 2 and 5 of each decade, or fewer if they would crowd. */
function ticks([low, high]: Chart['axis'], width: number): number[] {
  const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))];
  const perDecade = width / (Math.log10(high) - Math.log10(low));
  const digits = perDecade * Math.log10(2) >= TICK_SPACING ? [1, 2, 5] : [1];
  const values = [];
  for (let decade = first; decade <= last; decade += Math.ceil(TICK_SPACING / perDecade)) {
    values.push(...digits.map((digit) => digit * 10 ** decade));
  }
  return values.filter((value) => value >= low && value <= high);
}

function plot(chart: Chart, width: number): SVGElement {
  const [low, high] = chart.axis;
  const format = formatterOf(chart);
  const span = width - 2 * MARGIN;
  const top = chart.curves.length * LABEL_HEIGHT + 4;
  const bottom = top + PLOT_HEIGHT;
  const xOf = (value: number): number =>
    MARGIN + (span * (Math.log(value) - Math.log(low))) / (Math.log(high) - Math.log(low));

  const axis = ticks(chart.axis, span).flatMap((value) => [
    shape('path', { class: 'grid', d: `M${xOf(value)} ${top}V${bottom + 4}` }),
    shape('text', { x: xOf(value), y: bottom + 17 }, format(value).replace(/\.0+ /, ' ')),
  ]);
  const marks = chart.curves.flatMap(({ label, percentiles }, c) => {
    const y = (c + 1) * LABEL_HEIGHT;
    let taken = -Infinity;
    return percentiles
      .filter(([, value]) => value > 0)
      .flatMap(([name, value]) => {
        const x = Math.max(xOf(value), MARGIN);
        taken = Math.max(x, taken + LABEL_WIDTH);
        return [
          shape('path', { class: `mark ${label}`, d: `M${x} ${y + 2}V${bottom}` }),
          shape('text', { class: label, x: taken, y: y - 2 }, name),
        ];
      });
  });
  return shape(
    'svg',
    { width, height: bottom + 22, role: 'img', 'aria-label': 'Distribution on a log axis' },
    ...axis,
    ...bars(chart, MARGIN, span, bottom, PLOT_HEIGHT),
    shape('path', { class: 'grid', d: `M${MARGIN} ${bottom}h${span}` }),
    ...marks,
  );
}

export function fullChart(chart: Chart): HTMLElement {
  const format = formatterOf(chart);
  const captionOf = ({ label, percentiles, outside }: Curve): string =>
    (label && `${label}: `) +
    percentiles.map(([name, value]) => `${name} ${format(value)}`).join(' · ') +
    (outside ? ` · ${formatNumber(outside)} at or below zero, not drawn` : '');
  const captions = chart.curves.map((it) =>
    tag(
      'div',
      { class: it.label },
      it.label && tag('i', { class: 'key' }),
      ...words(captionOf(it)),
    ),
  );
  return tag(
    'figure',
    {},
    drawing((width) => plot(chart, width)),
    tag('figcaption', {}, ...captions),
  );
}
