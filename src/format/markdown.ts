import { isTable, type Block, type List, type Table } from './block.js';
import { plainLines, type PlainLine } from './lines.js';
import { escapeControls } from './text.js';

/** GitHub-flavoured Markdown. A line's group becomes a first column, `scope`. */
export function renderMarkdown(blocks: Block[]): string {
  const parts = blocks.map((block) =>
    typeof block === 'string' ? escape(block) : isTable(block) ? table(block) : list(block),
  );
  return `${parts.join('\n\n')}\n`;
}

function list({ title, items }: List): string {
  const lines = items.map(({ label, text, detail, code, context, callers = [], advice }) => {
    if (!title && !label) return `${items.length > 1 ? '\n' : ''}${escape(text)}`;
    const lead = /^\d+\.$/.test(label) ? label : `- ${label && `${escape(label)}:`}`.trimEnd();
    const line = `${lead} ${escape(text)}${detail ? ` (${escape(detail)})` : ''}`;
    // Advice is our own text, and is Markdown already.
    const below = [
      code && codeSpan(code),
      context && escape(context),
      ...callers.map((it) => escape(it.detail) + (it.code ? `: ${codeSpan(it.code)}` : '')),
      advice,
    ].filter(Boolean);
    return [line, ...below.map((it) => `${' '.repeat(lead.length)} - ${it}`)].join('\n');
  });
  return [...(title ? [`**${escape(title)}**`, ''] : []), ...lines].join('\n');
}

/** Its fence is longer than any run of backticks in it, so nothing in it is markup. */
function codeSpan(code: string): string {
  let fence = '`';
  while (code.includes(fence)) fence += '`';
  const space = fence.length > 1 ? ' ' : '';
  return fence + space + escapeControls(code) + space + fence;
}

const cellsOf = ({ cells, aside }: PlainLine): string[] =>
  aside ? [cells.join(', ').replace(/, $/, '')] : cells;

function table(block: Table): string {
  const { columns } = block;
  const lines = plainLines(block);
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
    ...lines.map((line) =>
      row(
        escape(line.group ?? ''),
        columns.map((_, i) => keepIndent(escape(cellsOf(line)[i] ?? ''))),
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
  cell.replace(/^[ │…]*(?=[├└≈<\d&])/, (lead) => lead.replaceAll(' ', '\u00a0'));
