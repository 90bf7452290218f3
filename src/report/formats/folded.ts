/** One line a stack, with its microseconds or bytes, as flamegraph.pl and speedscope read them. */

import { escapeControls } from '../../format/text.js';
import type { Format } from '../content.js';
import { exportedBoxes, labelOf, type Box } from '../flame.js';

export const folded: Format = {
  drawsTree: true,
  write({ subject, options }) {
    const { boxes, figure, areBytes } = exportedBoxes(subject.tree, options);
    return linesOf(boxes, (box) => Math.round(box[figure] * (areBytes ? 1 : 1000)), '');
  },
};

function linesOf(boxes: Box[], weightOf: (box: Box) => number, callers: string): string {
  return boxes
    .map((box) => {
      const stack = callers + escapeControls(labelOf(box.place)).replaceAll(';', '；');
      const own = weightOf(box) > 0 ? `${stack} ${weightOf(box)}\n` : '';
      return own + linesOf(box.children, weightOf, `${stack};`);
    })
    .join('');
}
