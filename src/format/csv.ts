import { escapeControls } from './text.js';

type Cell = string | number | boolean | null | undefined;

/** One line for each record, under a header of `fields`. Quoting follows RFC 4180. */
export function renderCsv<Field extends string>(
  fields: readonly Field[],
  records: Partial<Record<Field, Cell>>[],
): string {
  const rows = records.map((record) => fields.map((field) => cell(record[field])));
  return [fields, ...rows].map((row) => `${row.join(',')}\n`).join('');
}

function cell(value: Cell): string {
  if (typeof value !== 'string') return String(value ?? '');
  // A spreadsheet evaluates a cell that starts like a formula, even a quoted one.
  const inert = /^\s*[=+\-@＝＋－＠]/.test(value) ? `'${value}` : value;
  const text = inert.replace(/[^\n]+/g, escapeControls);
  return /[",;\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
