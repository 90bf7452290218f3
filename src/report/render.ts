import { plural } from '../format/number.js';
import { groupByScope, ORDERS, rank, type Order } from '../format/order.js';
import { FORMATS, renderBlocks, type Format } from './views/flat.js';
import { formatJson } from '../format/text.js';
import { HOW_TO_RECORD, VIEWS, type View } from './views/index.js';
import { checkOptions, optionalChoice, optionalInteger, optionalType } from '../input/checks.js';
import { invalid } from '../input/errors.js';
import { keyOfEntry, rowOf } from '../stats/entry.js';
import { CallTree } from '../tree/call-tree.js';
import { loadTree } from '../tree/saved.js';
import { changesAsCsv, compareFunctions, compareTrees, type Comparison } from './views/changes.js';
import { renderViews } from './content.js';
import { diffBlocks, diffCsv, rankChanges } from './views/flat-diff.js';
import { pairUp, type Diff } from '../profile/diff.js';
import { diffPage, reportPage } from './formats/html/page.js';
import { treeSections } from './formats/html/tree-sections.js';
import { figuresOf, type Recorded } from '../profile/merge.js';
import type { Profile } from '../profile/profile.js';

export interface RenderOptions {
  /** `'table'` by default. */
  format?: Format | 'html' | 'folded';
  /** By default a table or a page shows all that has data, and JSON and CSV are `'flat'`. */
  view?: View;
  /** Keeps this many levels of the tree. */
  depth?: number;
  /** Largest first, across scopes. By default, rows go by share within their scopes. */
  sort?: Order;
  /** Keeps the rows whose `scope/name` contains this, in any letter case. */
  filter?: string;
  /** Keeps this many rows. */
  top?: number;
  /** Colours a table for a terminal. */
  colour?: boolean;
}

/** A profile, or the result of `diff`, as text. */
export function render(subject: Profile | Diff, options: RenderOptions = {}): string {
  checkRenderOptions(options);
  const isDiff = (subject as Diff | null)?.before !== undefined;
  return isDiff
    ? renderDiff(subject as Diff, options)
    : renderFigures(figuresOf(subject as Profile), options);
}

/** @internal */
export function checkRenderOptions(
  options: RenderOptions,
  prefix = '',
  ...moreFormats: string[]
): void {
  checkOptions(options);
  optionalChoice(`${prefix}format`, options.format, [...FORMATS, 'html', 'folded', ...moreFormats]);
  optionalChoice(`${prefix}view`, options.view, VIEWS);
  optionalInteger(`${prefix}depth`, options.depth, 1);
  optionalChoice(`${prefix}sort`, options.sort, ORDERS);
  optionalType(`${prefix}filter`, options.filter, 'string');
  optionalInteger(`${prefix}top`, options.top, 1);
  optionalType(`${prefix}colour`, options.colour, 'boolean');
}

/** @internal */
export function renderFigures(
  { entries, wall, notes, tree }: Recorded,
  options: RenderOptions,
): string {
  const { format = 'table', sort, view = 'flat' } = options;
  const [kept, remarks] = keep(view === 'flat' ? rank(entries.map(rowOf), sort) : [], options);
  const report = { rows: sort ? kept : groupByScope(kept), wall, notes: [...notes, ...remarks] };
  if (format !== 'html') return renderViews(report, tree, { ...options, format });
  const byKey = new Map(entries.map((it) => [keyOfEntry(it), it]));
  return reportPage({ ...report, rows: kept }, byKey, treeSections(tree, options));
}

function renderDiff(whole: Diff, options: RenderOptions): string {
  const { format = 'table', sort, colour } = options;
  if (format === 'folded') throw invalid('format', 'one that can show a diff', format);
  const [before, after] = [whole.before, whole.after].map(figuresOf);
  const deeper = compareViews(whole, options);
  const isFlat = (options.view ?? 'flat') === 'flat';
  const pairs = pairUp(before.entries, after.entries);
  let ranked = rankChanges(whole.rows);
  if (sort) {
    const changes = new Map(whole.rows.map((row) => [keyOfEntry(row), row]));
    const latest = [...pairs.values()].map(([was, is]) => rowOf((is ?? was)!));
    ranked = rank(latest, sort).flatMap((row) => changes.get(keyOfEntry(row)) ?? []);
  }
  const [rows, remarks] = keep(isFlat ? ranked : [], options);
  const notes = [
    ...before.notes.map((note) => `before: ${note}`),
    ...after.notes.map((note) => `after: ${note}`),
    ...remarks,
  ];
  if (format === 'json') return formatJson(isFlat ? rows : deeper.rows);
  if (format === 'csv') return isFlat ? diffCsv(rows) : changesAsCsv(deeper.rows);
  if (format === 'html') return diffPage(whole, rows, notes, pairs, deeper.blocks);
  const blocks = isFlat ? diffBlocks(whole, rows, notes) : [];
  return renderBlocks([...blocks, ...deeper.blocks, ...(isFlat ? [] : notes)], format, colour);
}

function compareViews({ before, after, runs }: Diff, options: RenderOptions): Comparison {
  const { view } = options;
  const treeOf = ({ tree }: Profile, count = 1): CallTree =>
    tree ? loadTree(tree, 1 / (count || 1)) : new CallTree();
  const trees = [treeOf(before, runs?.before), treeOf(after, runs?.after)] as const;
  const parts = [
    (view ?? 'tree') === 'tree' &&
      trees.every((it) => it.hasSpans) &&
      compareTrees(...trees, options),
    (view ?? 'functions') === 'functions' &&
      trees.every((it) => it.hasSamples) &&
      compareFunctions(...trees, options),
  ].filter((part) => part !== false);
  const lack =
    view && view !== 'flat' && parts.length === 0
      ? [`on one side or both, ${HOW_TO_RECORD[view]}`]
      : [];
  // A remark that both views make stands once, at the foot.
  const blocks = parts
    .flatMap((part) => part.blocks)
    .filter((it, i, all) => all.lastIndexOf(it) === i);
  return { rows: parts.flatMap((part) => part.rows), blocks: [...blocks, ...lack] };
}

function keep<Named extends { scope: string; name: string }>(
  rows: Named[],
  { filter = '', top }: RenderOptions,
): [kept: Named[], remarks: string[]] {
  const wanted = filter.toLowerCase();
  const kept = rows
    .filter((it) => `${it.scope}/${it.name}`.toLowerCase().includes(wanted))
    .slice(0, top);
  return [
    kept,
    kept.length < rows.length ? [`${plural(rows.length - kept.length, 'row')} not shown`] : [],
  ];
}
