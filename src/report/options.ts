import { ORDERS } from '../format/order.js';
import { checkOptions, optionalChoice, optionalInteger, optionalType } from '../input/checks.js';
import { failure } from '../input/errors.js';
import type { Selection } from './view.js';
import { VIEW_NAMES, VIEWS, type ViewName } from './views/index.js';

export interface ViewOptions extends Selection {
  /** By default a table or a page shows all that has data, and JSON and CSV are `'flat'`. */
  view?: ViewName;
  /** Colours a table for a terminal. */
  colour?: boolean;
  /** Fits a table to this many columns, from 40 up. */
  width?: number;
}

/** `prefix` goes before an option's name in an error. @internal */
export function checkViewOptions(
  options: ViewOptions & { format?: string },
  formats: object,
  prefix = '',
): void {
  checkOptions(options);
  optionalChoice(`${prefix}format`, options.format, Object.keys(formats));
  optionalChoice(`${prefix}view`, options.view, VIEW_NAMES);
  optionalInteger(`${prefix}depth`, options.depth, 1);
  optionalChoice(`${prefix}sort`, options.sort, ORDERS);
  optionalType(`${prefix}filter`, options.filter, 'string');
  optionalInteger(`${prefix}top`, options.top, 1);
  optionalChoice(`${prefix}frames`, options.frames, ['application', 'all']);
  optionalType(`${prefix}colour`, options.colour, 'boolean');
  optionalInteger(`${prefix}width`, options.width, 40);
}

/** Refuses an option that the chosen view would ignore. @internal */
export function checkFitsView(
  { view, sort, depth, format }: ViewOptions & { format?: string },
  isDiff: boolean,
  prefix = '',
): void {
  if (view === undefined) return;
  const { sorts, hasDepth, hasNoGraph, compare } = VIEWS[view];
  const refuse = (why: string): never => {
    throw failure('ERR_TICKMARK_INVALID_ARGUMENT', `the view ${view} ${why}`, TypeError);
  };
  if (isDiff && !compare) refuse('is about one profile, so a diff does not have it');
  if (hasNoGraph && (format === 'folded' || format === 'pprof'))
    refuse(`is no flame graph, so it has no ${format}`);
  if (depth !== undefined && !hasDepth) refuse(`has no levels, so it takes no ${prefix}depth`);
  if (sort === undefined || view === 'flat') return;
  if (isDiff) refuse(`goes by the size of the change in a diff, so it takes no ${prefix}sort`);
  if (sorts.length === 0) refuse(`has one order, so it takes no ${prefix}sort`);
  if (!sorts.includes(sort)) refuse(`cannot be sorted by ${sort}, only by ${sorts.join(', ')}`);
}
