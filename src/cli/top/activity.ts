/** How hard a thread has worked between its last two saves, and in which function. */

import type { Block } from '../../format/block.js';
import { formatShare } from '../../format/number.js';
import { escapeControls, shorten } from '../../format/text.js';
import { sumOf, whereIs } from '../../report/branches.js';
import { stacksOf, workOf } from '../../report/work.js';
import { loadTree } from '../../tree/loading.js';
import type { SavedTree } from '../../tree/saved.js';
import type { Place } from '../../tree/stacks.js';

const MOST_THREADS = 8;
/** With less work than this part of the time, a function has too few samples to be named. */
const LEAST_SHARE = 0.02;

export interface Activity {
  /** The part of the time in which it worked. */
  share: number;
  hottest: Place | undefined;
}

/** Samples go on between bursts, and while the event loop is blocked. */
export function activityOf(news: SavedTree, duration: number): Activity {
  const nodes = [...loadTree(news).root.walk()];
  const work = workOf(stacksOf(nodes));
  const busy = work.length > 0 ? sumOf(work, ({ time }) => time) : sumOf(nodes, (it) => it.busy);
  const hottest = work.find(({ time }) => time >= LEAST_SHARE * duration);
  return { share: Math.min(busy / duration, 1) || 0, hottest };
}

export function activityBlocks(
  threads: (Activity & { label: string })[],
  most = MOST_THREADS,
): Block[] {
  const columns = [
    { title: 'process', text: true },
    { title: 'processor' },
    { title: 'hottest function', text: true },
    { title: '', text: true, tone: 'dim' as const, remark: true },
  ];
  const lines = threads
    .toSorted((a, b) => b.share - a.share)
    .slice(0, most)
    .map(({ label, share, hottest }) => ({
      cells: [
        label,
        formatShare(share),
        shorten(escapeControls(hottest?.name ?? ''), 40),
        whereIs(hottest ?? {}),
      ],
    }));
  return lines.length > 0 ? [{ columns, lines }] : [];
}
