import { graph } from '../../format/block.js';
import type { Update } from './watch.js';

const WIDTH = 12;

/** Returns a function that draws a name's calls over the window. Each update is spread over its own time. */
export function grapher(updates: Update[], now: number, window: number): (key: string) => string {
  // It ends where the first source that is due to write again stands, or else the rest would seem a fall.
  const due = updates.filter(
    ({ source, begin, end }) =>
      !source.ended && end === source.written && now - end < 2 * (end - begin),
  );
  const right = due.reduce((time, { end }) => Math.min(time, end), now);
  const left = Math.max(
    now - window,
    updates.reduce((time, { begin }) => Math.min(time, begin), right),
  );
  const from = left < right ? left : right - window;
  const binOf = (time: number): number => (WIDTH * (time - from)) / (right - from);

  return (key) => {
    const bins = new Array<number>(WIDTH).fill(0);
    for (const { begin, end, amounts } of updates) {
      const amount = amounts.get(key) ?? 0;
      const [first, last] = [binOf(begin), binOf(end)];
      for (let i = Math.max(Math.floor(first), 0); amount > 0 && i < Math.min(last, WIDTH); i++) {
        bins[i] += (amount * (Math.min(last, i + 1) - Math.max(first, i))) / (last - first);
      }
    }
    return graph(bins);
  };
}
