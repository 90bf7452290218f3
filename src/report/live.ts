/** What the main entry loads once a program reports on itself. */

import { clock } from '../core/clock.js';
import { unseenDateOf } from '../core/dates.js';
import { renamerToShow, withRoutesJoined } from '../core/sums.js';
import type { Recorded } from '../profile/merge.js';
import { loadTree } from '../tree/loading.js';
import { withNames, type SavedTree } from '../tree/saved.js';
import { contentOf } from './content.js';
import { FORMATS, type FormatName } from './formats/index.js';
import { checkViewOptions, type ViewOptions } from './options.js';

/** `treeSoFar` is called only if the report shows a tree, as it may take samples. */
export function renderLive(
  recorded: Recorded,
  treeSoFar: () => SavedTree | undefined,
  options: ViewOptions & { format?: FormatName },
): string {
  checkViewOptions(options, FORMATS);
  const { format = 'table', view = ['json', 'csv'].includes(format) ? 'flat' : undefined } =
    options;
  const saved = view !== 'flat' || FORMATS[format].drawsTree ? treeSoFar() : undefined;
  const rename = renamerToShow(recorded.entries);
  const entries = withRoutesJoined(recorded.entries, rename);
  const tree = saved && loadTree(rename ? withNames(saved, rename) : saved);
  const dates: Recorded['dates'] = [unseenDateOf(clock.now() - recorded.wall), Infinity];
  return FORMATS[format].write(contentOf({ ...recorded, entries, tree, dates }, options));
}
