/** A report with its call tree, in every format that is text. */

import { renderCsv } from '../format/csv.js';
import {
  renderBlocks,
  renderReport,
  reportBlocks,
  type Format,
  type Report,
} from './views/flat.js';
import type { Block } from '../format/table.js';
import { formatJson } from '../format/text.js';
import { HOW_TO_RECORD, type View } from './views/index.js';
import { CallTree } from '../tree/call-tree.js';
import { boxesOf, renderFolded } from './flame.js';
import { functionRows, titleOf, treeRows, type Selection } from './branches.js';
import { functionBlocks, treeBlocks } from './views/tree.js';

export interface ViewOptions extends Selection {
  view?: View;
  format?: Format | 'folded';
  colour?: boolean;
}

const CSV_FIELDS = {
  tree: ['path', 'scope', 'name', 'calls', 'total', 'self', 'busy', 'max', 'running', 'uncertain'],
  functions: ['path', 'name', 'file', 'line', 'self', 'total'],
};

export function renderViews(
  report: Report,
  tree = new CallTree(),
  options: ViewOptions = {},
): string {
  const { view, format = 'table', colour } = options;
  if (format === 'folded') {
    const withStacks = view !== 'tree' && tree.hasSamples;
    return renderFolded(boxesOf(tree, options, withStacks), withStacks ? 'busy' : 'self');
  }
  if (format === 'table' || format === 'markdown') {
    return view === 'flat'
      ? renderReport(report, format, colour)
      : renderBlocks(viewBlocks(report, tree, options), format, colour);
  }
  if (view === undefined || view === 'flat') return renderReport(report, format);
  const rows = view === 'tree' ? treeRows(tree, options) : functionRows(tree, options);
  if (format === 'json') return formatJson(rows);
  const records = rows.map((row) => ({
    ...row.path.at(-1),
    ...row,
    path: row.path.map(titleOf).join(' > '),
  }));
  return renderCsv<string>(CSV_FIELDS[view], records);
}

export function viewBlocks(report: Report, tree: CallTree, options: ViewOptions): Block[] {
  const { view } = options;
  const withFunctions = view !== 'tree' && tree.hasSamples;
  const withTree = tree.hasSpans && (view !== 'functions' || withFunctions);
  const more = [
    ...(withTree ? treeBlocks(tree, report.wall, options, withFunctions) : []),
    ...(withFunctions ? functionBlocks(tree, options) : []),
  ];
  if (view === undefined) return reportBlocks(report, more);
  return reportBlocks(
    { ...report, rows: [] },
    more.length > 0 || view === 'flat' ? more : [HOW_TO_RECORD[view]],
  );
}
