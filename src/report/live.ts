/** What the main entry loads once a program reports on itself. */

import { clock } from '../core/clock.js';
import { unseenDateOf } from '../core/dates.js';
import { renamerToShow, withRoutesJoined } from '../core/sums.js';
import type { Recorded } from '../profile/merge.js';
import { isHandler } from '../tree/handlers.js';
import { loadTree, type Symbolicated } from '../tree/loading.js';
import { withNames } from '../tree/saved.js';
import { contentOf } from './content.js';
import { FORMATS, type FormatName } from './formats/index.js';
import { checkViewOptions, type ViewOptions } from './options.js';

/** `treeSoFar` is called only if the report shows a tree or a handler, as it may take samples. */
export function renderLive(
  recorded: Recorded,
  treeSoFar: () => Symbolicated | undefined,
  options: ViewOptions & { format?: FormatName },
): string {
  checkViewOptions(options, FORMATS);
  const { format = 'table', view = ['json', 'csv'].includes(format) ? 'flat' : undefined } =
    options;
  const needsTree =
    view !== 'flat' || FORMATS[format].drawsTree || recorded.entries.some(isHandler);
  const { tree: saved, rename: nameOf } = (needsTree && treeSoFar()) || {};
  const named = recorded.entries.map((it) => ({ ...it, name: nameOf?.(it) ?? it.name }));
  const rename = renamerToShow(named);
  const entries = withRoutesJoined(named, rename);
  const tree = saved && loadTree(rename ? withNames(saved, rename) : saved);
  const dates: Recorded['dates'] = [unseenDateOf(clock.now() - recorded.wall), Infinity];
  return FORMATS[format].write(contentOf({ ...recorded, entries, tree, dates }, options));
}
