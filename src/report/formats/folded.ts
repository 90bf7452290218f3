/** One line a stack, with its microseconds, as flamegraph.pl and speedscope read them. */

import { escapeControls } from '../../format/text.js';
import type { Format } from '../content.js';
import { exportedBoxes, labelOf, type Box } from '../flame.js';

export const folded: Format = {
  drawsTree: true,
  write({ subject, options }) {
    const { boxes, figure } = exportedBoxes(subject.tree, options);
    return linesOf(boxes, figure, '');
  },
};

function linesOf(boxes: Box[], figure: 'self' | 'busy', callers: string): string {
  return boxes
    .map((box) => {
      const stack = callers + escapeControls(labelOf(box.place)).replaceAll(';', '；');
      const microseconds = Math.round(box[figure] * 1000);
      const own = microseconds > 0 ? `${stack} ${microseconds}\n` : '';
      return own + linesOf(box.children, figure, `${stack};`);
    })
    .join('');
}
