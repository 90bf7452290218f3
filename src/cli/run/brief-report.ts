/** What `run` prints: the findings, and as much of the rest as fits about one screen. */

import { isLegend, type Block } from '../../format/block.js';
import { renderText } from '../../format/table.js';
import type { Recorded } from '../../profile/merge.js';
import { arrange, contentOf, headlineOf } from '../../report/content.js';
import type { ViewOptions } from '../../report/options.js';
import { findings } from '../../report/views/findings.js';
import { VIEWS, type ViewName } from '../../report/views/index.js';

const SCREEN_LINES = 48;

/** Ever shorter reports, as the number of rows that each view keeps. */
const CUTS: Partial<Record<ViewName, number>>[] = [
  { open: 5, holders: 5, memory: 5, flat: 10, tree: 12, imports: 10, packages: 8, functions: 5 },
  { open: 4, holders: 4, memory: 4, flat: 5, tree: 8, imports: 8, packages: 6, functions: 3 },
  { open: 3, holders: 3, memory: 3, tree: 8, imports: 6, packages: 5, functions: 3 },
  { open: 3, holders: 3, memory: 3, tree: 6, imports: 5, packages: 4 },
  { holders: 2, tree: 4 },
];

/** `keep` is called if anything is left out, and returns the path of the whole profile, if it was saved. */
export function briefReport(
  recorded: Recorded,
  options: ViewOptions,
  keep: () => string | undefined,
  threads: Block[] = [],
): string {
  const content = contentOf(recorded, options);
  const { subject } = content;
  const textOf = (blocks: Block[]): string => renderText(blocks, options.colour, options.width);
  const fits = (blocks: Block[]): boolean => textOf(blocks).split('\n').length <= SCREEN_LINES;
  const [headline, ...body] = content.blocks();
  const whole = [headline, ...arrange([...body, ...threads])];
  if (fits(whole) || !findings.isUsual!(subject, 'usual')) return textOf(whole);

  const opening = [headlineOf(subject), ...findings.answer(subject, options, false).blocks()];
  const answer = ([name, top]: [string, number]): Block[] => {
    // Without spans, the waits take the place of the tree.
    const view = VIEWS[name === 'tree' && !subject.tree.hasSpans ? 'waits' : (name as ViewName)];
    return view.lack(subject) || (view.isOccasional && !view.isUsual!(subject, 'brief'))
      ? []
      : view.answer(subject, { ...options, top }, false).blocks('brief');
  };
  const path = keep();
  const rest = path
    ? `The rest: tickmark report ${quoted(path)} [--view slowest] [--format markdown|html]`
    : 'The rest could not be saved: give --out a place with room';
  let report: Block[] = [];
  for (const cut of CUTS) {
    const blocks = Object.entries(cut).flatMap(answer);
    const kept = blocks.filter((it) => typeof it !== 'string' || isLegend(it));
    report = [...opening, ...arrange([...kept, ...threads]), ...subject.notes];
    if (fits([...report, rest])) break;
  }
  // In one piece, so that it can be copied.
  return `${textOf(report)}${renderText([rest])}`;
}

const quoted = (path: string): string =>
  /^[\w./:\\-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;
