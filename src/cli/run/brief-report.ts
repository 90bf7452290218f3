/** What `run` prints: the findings, and as much of the rest as fits about one screen. */

import { isTable, type Block } from '../../format/block.js';
import { renderText } from '../../format/table.js';
import type { Recorded } from '../../profile/merge.js';
import { contentOf, headlineOf, subjectOf } from '../../report/content.js';
import type { ViewOptions } from '../../report/options.js';
import { findings } from '../../report/views/findings.js';
import { VIEWS, type ViewName } from '../../report/views/index.js';

const SCREEN_LINES = 48;

/** Ever shorter reports, as the number of rows that each view keeps. */
const CUTS: Partial<Record<ViewName, number>>[] = [
  { flat: 10, tree: 12, functions: 5 },
  { flat: 5, tree: 8, functions: 3 },
  { tree: 8, functions: 3 },
  { tree: 6 },
  { tree: 4 },
];

/** `keep` is called if anything is left out, and returns the path of the whole profile. */
export function briefReport(recorded: Recorded, options: ViewOptions, keep: () => string): string {
  const subject = subjectOf(recorded);
  const textOf = (blocks: Block[]): string => renderText(blocks, options.colour, options.width);
  const fits = (blocks: Block[]): boolean => textOf(blocks).split('\n').length <= SCREEN_LINES;
  const whole = contentOf(recorded, options).blocks();
  if (fits(whole) || !findings.isUsual!(subject, 'usual')) return textOf(whole);

  const opening = [headlineOf(subject), ...findings.answer(subject, options, false).blocks()];
  const answer = ([name, top]: [string, number]): Block[] => {
    // Without spans, the waits take the place of the tree.
    const view = VIEWS[name === 'tree' && !subject.tree.hasSpans ? 'waits' : (name as ViewName)];
    return view.lack(subject) ? [] : view.answer(subject, { ...options, top }, false).blocks();
  };
  const reports = CUTS.map((cut) => {
    const blocks = Object.entries(cut).flatMap(answer);
    const marks = blocks.filter((it) => typeof it === 'string' && /^[≈~?] /.test(it));
    const tables = blocks.filter((it) => isTable(it) && it.columns[0].title !== 'package');
    const lists = blocks.filter((it) => typeof it !== 'string' && !isTable(it));
    return [...opening, ...tables, ...lists, ...new Set(marks), ...subject.notes];
  });
  const rest = `The rest: tickmark report ${quoted(keep())} [--view slowest] [--format markdown|html]`;
  // In one piece, so that it can be copied.
  return `${textOf(reports.find((it) => fits([...it, rest])) ?? reports.at(-1)!)}${renderText([rest])}`;
}

const quoted = (path: string): string =>
  /^[\w./:\\-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;
