import type { Block, Table } from './table.js';
import { escapeControls } from './text.js';

/** GitHub-flavoured Markdown. A line's group becomes a first column, `scope`. */
export function renderMarkdown(blocks: Block[]): string {
  const parts = blocks.map((block) => (typeof block === 'string' ? escape(block) : table(block)));
  return `${parts.join('\n\n')}\n`;
}

function table({ columns, lines }: Table): string {
  const grouped = lines.some(({ group }) => group !== undefined);
  const row = (first: string, cells: string[]): string =>
    `| ${(grouped ? [first, ...cells] : cells).join(' | ')} |`;
  return [
    row(
      'scope',
      columns.map(({ title }) => escape(title)),
    ),
    row(
      ':--',
      columns.map(({ text }) => (text ? ':--' : '--:')),
    ),
    ...lines.map(({ group = '', cells }) =>
      row(
        escape(group),
        columns.map((_, i) => keepIndent(escape(cells[i] ?? ''))),
      ),
    ),
  ].join('\n');
}

function escape(text: string): string {
  return escapeControls(text)
    .replace(/[\\`*_[\]|~$]/g, '\\$&')
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;');
}

/** Markdown would close up the spaces between the lines of a tree. */
const keepIndent = (cell: string): string =>
  cell.replace(/^[ │…]*(?=[├└≈])/, (lead) => lead.replaceAll(' ', '\u00a0'));
