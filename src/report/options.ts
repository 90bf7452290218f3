import { ORDERS } from '../format/order.js';
import { checkOptions, optionalChoice, optionalInteger, optionalType } from '../input/checks.js';
import { failure, invalid, warn } from '../input/errors.js';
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

/** The views whose page has a flame graph. */
const ON_FLAME_GRAPH: ViewName[] = ['tree', 'functions', 'findings'];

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
  optionalType(`${prefix}source`, options.source, 'boolean');
  const { ignore = [] } = options;
  if (!Array.isArray(ignore) || ignore.some((it) => typeof it !== 'string'))
    throw invalid(`${prefix}ignore`, 'an array of strings', ignore);
  optionalType(`${prefix}colour`, options.colour, 'boolean');
  optionalInteger(`${prefix}width`, options.width, 40);
}

/**
 * Refuses a format that cannot show the chosen view. An option that means nothing to the view gets a
 * warning, as programs pass such options. @internal
 */
export function checkFitsView(
  { view, sort, depth, format = 'table' }: ViewOptions & { format?: string },
  isDiff: boolean,
  prefix = '',
): void {
  if (view === undefined) return;
  const { sorts, hasDepth, hasNoGraph } = VIEWS[view];
  const isGraph = format === 'folded' || format === 'pprof';
  if (hasNoGraph && isGraph) {
    const message = `the view ${view} is no flame graph, so it has no ${format}`;
    throw failure('ERR_TICKMARK_INVALID_ARGUMENT', message, TypeError);
  }
  // A flame graph has the tree's levels and orders, whatever the view.
  const hasGraph = isGraph || (format === 'html' && !isDiff && ON_FLAME_GRAPH.includes(view));
  const known = [
    ...(isDiff && view !== 'flat' ? [] : sorts),
    ...(hasGraph ? VIEWS.tree.sorts : []),
  ];
  const orders =
    known.length > 0 ? `sorts only by ${[...new Set(known)].join(', ')}` : 'has one order';
  const ignored = [
    depth !== undefined && !hasDepth && !hasGraph && `has no levels, so ${prefix}depth is ignored`,
    sort !== undefined && !known.includes(sort) && `${orders}, so ${prefix}sort ${sort} is ignored`,
  ].filter(Boolean);
  if (ignored.length > 0)
    warn(`${isDiff ? 'in a diff, ' : ''}the view ${view} ${ignored.join('; it ')}`);
}
