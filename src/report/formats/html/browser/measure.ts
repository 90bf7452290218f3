/** What the flame graph's boxes are as wide as, and how much of that a search finds. */

import { formatDuration } from '../../../../format/duration.js';
import { formatBytes } from '../../../../format/number.js';
import type { Flame, FlameBox } from '../model.js';
import { originsOf, shownOf, type Shown } from './folds.js';

export class Measure {
  private readonly widths = new WeakMap<FlameBox, number>();

  constructor(
    readonly root: Shown,
    private readonly figure: 2 | 3,
    readonly format: (value: number) => string,
  ) {}

  widthOf({ boxes }: Pick<Shown, 'boxes'>): number {
    return boxes.reduce((sum, it) => sum + this.widthOfBox(it), 0);
  }

  /** The part of a box's width that is in a match, above it or below it. */
  matchedIn(shown: Shown, isMatch: (box: FlameBox) => boolean): number {
    const wanted = new Set(shown.boxes.flatMap(originsOf));
    const sumBelow = (box: FlameBox, isInShown: boolean, isInMatch: boolean): number =>
      isInShown && isInMatch
        ? this.widthOfBox(box)
        : box[4].reduce(
            (sum, it) => sum + sumBelow(it, isInShown || wanted.has(it), isInMatch || isMatch(it)),
            0,
          );
    return sumBelow(this.root.boxes[0], shown === this.root, false) / this.widthOf(shown) || 0;
  }

  private widthOfBox(box: FlameBox): number {
    if (!this.widths.has(box))
      this.widths.set(box, box[this.figure] + this.widthOf({ boxes: box[4] }));
    return this.widths.get(box)!;
  }
}

export function measuresOf({ boxes, hasBusy, bytes }: Flame): Map<string, Measure> {
  const rootOf = (all: FlameBox[]): Shown => shownOf(['all', 'span', 0, 0, all]);
  const measures = new Map<string, Measure>();
  const time = rootOf(boxes);
  if (boxes.length > 0 || !bytes) measures.set('wall time', new Measure(time, 2, formatDuration));
  if (boxes.length > 0 && hasBusy) measures.set('busy', new Measure(time, 3, formatDuration));
  if (bytes) measures.set('bytes', new Measure(rootOf(bytes), 2, formatBytes));
  return measures;
}
