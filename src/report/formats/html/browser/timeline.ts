/** A history's windows: one strip for each figure, all on the same axis of time. */

import { timeOfDay } from '../../../../format/date.js';
import { escapeControls } from '../../../../format/text.js';
import { shape, tag } from './dom.js';
import type { Strip, Timeline } from '../model.js';

/** The strips stretch to the page's width, so these are only proportions. */
const WIDTH = 1000;
const HEIGHT = 30;
const TICKS = 4;

export function timelineStrips({ start, end, groups }: Timeline): HTMLElement[] {
  const xOf = (date: number): number => (WIDTH * (date - start)) / (end - start);
  function stripOf({ label, highest, windows }: Strip): HTMLElement {
    const most = Math.max(...windows.map(({ value }) => value));
    const bars = windows.map((it) => {
      const height = (HEIGHT * it.value) / most || 0;
      const box = {
        x: xOf(it.start),
        y: HEIGHT - height,
        width: xOf(it.end) - xOf(it.start),
        height,
      };
      return shape(
        'rect',
        box,
        shape('title', {}, `${timeOfDay(it.start)} to ${timeOfDay(it.end)}: ${it.text}`),
      );
    });
    const frame = {
      viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
      preserveAspectRatio: 'none',
      'aria-hidden': 'true',
    };
    return tag(
      'div',
      { class: 'strip' },
      tag('span', {}, `${label}, up to ${highest}`),
      shape('svg', frame, ...bars),
    );
  }
  const ticks = Array.from({ length: TICKS + 1 }, (_, i) => start + ((end - start) * i) / TICKS);
  const axis = (): HTMLElement =>
    tag(
      'div',
      { class: 'axis' },
      ...ticks.map((it) => tag('span', {}, timeOfDay(it, end - start < 3_600_000))),
    );
  return [
    tag(
      'p',
      { class: 'faint' },
      "Each bar is a window, and older ones are longer. Times are in this browser's zone.",
    ),
    ...groups.map(({ title, strips }) =>
      tag(
        'figure',
        {},
        tag('figcaption', {}, escapeControls(title)),
        ...strips.map(stripOf),
        axis(),
      ),
    ),
  ];
}
