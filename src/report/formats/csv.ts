import type { Named } from '../../core/nesting.js';
import { renderCsv } from '../../format/csv.js';
import { pathText } from '../branches.js';
import type { Format } from '../content.js';
import { labelOf } from '../flame.js';

type Cells = Record<string, string | number | boolean | null>;

export const csv: Format = {
  write({ rows, fields }) {
    const all = rows() as { path?: Named[] }[];
    // A row with a path also has the scope and name of its span, unless it has a name of its own.
    const records = all.map((row) => ({ ...row.path?.at(-1), ...flatten(row) }));
    return renderCsv<string>(fields ?? Object.keys(flatten(all[0] ?? {})), records);
  },
};

/** `{ mean: { before } }` as `mean_before`. */
function flatten(row: object): Cells {
  const cells: Cells = {};
  for (const [field, value] of Object.entries(row)) {
    if (field === 'path') cells.path = pathText(value ?? []);
    else if (field === 'stack') cells.stack = value?.map(labelOf).join(' < ');
    else if (field === 'through') cells.through = value.join(' > ');
    else if (typeof value !== 'object' || value === null) cells[field] = value;
    else
      for (const [part, cell] of Object.entries(flatten(value))) cells[`${field}_${part}`] = cell;
  }
  return cells;
}
