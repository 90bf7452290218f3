/** How long did each name take, and how often? */

import { bar, BARS, quantity, type Block, type Column, type Table } from '../../format/block.js';
import { formatNumber } from '../../format/number.js';
import { groupByScope, ORDERS, rank } from '../../format/order.js';
import { remarks } from '../../format/remarks.js';
import type { DistributionRow, Row } from '../../format/row.js';
import { keyOfEntry, rowOf } from '../../stats/entry.js';
import { distributionCells, label, legend, select, shareCell, shareOf } from '../cells.js';
import type { Detail, Selection, Subject, View } from '../view.js';
import { compareRows } from './flat-diff.js';
import { isRuntimeRow, runtimeLines } from './runtime.js';

// prettier-ignore
const CSV_FIELDS = [
  'scope', 'name', 'kind', 'cnt', 'sum', 'avg', 'var', 'std', 'sem', 'moe', 'rme', 'min', 'max',
  'p50', 'p90', 'p95', 'p99', 'p999', 'exact', 'rejected', 'estimated', 'running', 'dropped',
  'covered',
] as const;

const REMARKS: Column = { title: '', text: true, tone: 'yellow', remark: true };

export const flat: View = {
  sorts: ORDERS,
  lack: () => undefined,
  answer: (subject, selection) => ({
    fields: CSV_FIELDS,
    rows: () => grouped(select(ranked(subject, selection), selection)[0], selection),
    blocks: (detail) => blocksOf(subject, selection, detail),
  }),
  compare: compareRows,
};

const ranked = ({ entries }: Subject, { sort }: Selection): Row[] => rank(entries.map(rowOf), sort);

const grouped = (rows: Row[], { sort }: Selection): Row[] => (sort ? rows : groupByScope(rows));

/** The monitor's rows become a few lines, unless a filter asks for them. */
function blocksOf(subject: Subject, selection: Selection, detail?: Detail): Block[] {
  const all = ranked(subject, selection);
  const runtime = new Set(selection.filter ? [] : all.filter(isRuntimeRow));
  const [kept, notShown] = select(
    all.filter((row) => !runtime.has(row)),
    selection,
  );
  // The page has the scope in each row, and draws the memory itself.
  const rows = detail === 'page' ? kept : grouped(kept, selection);
  const memory = detail === 'page' || selection.filter ? [] : subject.memory;
  const ofKind = (kind: DistributionRow['kind']): DistributionRow[] =>
    rows.filter((row): row is DistributionRow => row.kind === kind);
  const tables = [
    timeTable(ofKind('time'), subject.wall),
    valueTable(ofKind('value')),
    countTable(rows),
  ];
  // The column that the rows are sorted by stays, however narrow the terminal.
  for (const { columns } of tables) delete columns.find((it) => it.title === selection.sort)?.worth;
  return [
    ...tables.filter(({ lines }) => lines.length > 0),
    ...legend(rows, subject.wall),
    ...notShown,
    ...runtimeLines([...runtime], memory),
  ];
}

/** By their titles, with what each is worth on a narrow terminal. */
const figures = (worths: Record<string, number | undefined>): Column[] =>
  Object.entries(worths).map(([title, worth]) => ({ title, worth }));

function timeTable(rows: DistributionRow[], wall: number): Table {
  return {
    heading: 'Times',
    columns: [
      { title: 'time', text: true },
      ...figures({ calls: undefined, total: undefined, share: 4 }),
      BARS,
      ...figures({ mean: undefined, p50: 2, p99: 5, max: 3 }),
      REMARKS,
    ],
    lines: rows.map((row) => {
      const [calls, total, ...spread] = distributionCells(row);
      const share = shareOf(row, wall);
      const shareCells = share === undefined ? ['–', ''] : [shareCell(row, share), bar(share)];
      return {
        id: keyOfEntry(row),
        group: row.scope,
        cells: [label(row), calls, total, ...shareCells, ...spread, remarks(row)],
      };
    }),
  };
}

function valueTable(rows: DistributionRow[]): Table {
  return {
    heading: 'Values',
    columns: [
      { title: 'value', text: true },
      ...figures({
        count: undefined,
        total: 5,
        mean: undefined,
        p50: 3,
        p90: 2,
        p99: 4,
        'p99.9': 1,
        max: 6,
      }),
      REMARKS,
    ],
    lines: rows.map((row) => ({
      id: keyOfEntry(row),
      group: row.scope,
      cells: [label(row), ...distributionCells(row, ['p50', 'p90', 'p99', 'p999']), remarks(row)],
    })),
  };
}

function countTable(rows: Row[]): Table {
  return {
    heading: 'Counters',
    columns: [{ title: 'counter', text: true }, { title: 'total' }, REMARKS],
    lines: rows
      .filter(({ kind }) => kind === 'count')
      .map((row) => ({
        group: row.scope,
        cells: [label(row), quantity(row.sum, formatNumber), remarks(row)],
      })),
  };
}
