/** Rows for `console.table`, as tinybench has them. */

import { mToNs } from '../engine/timestamps.js';
import type { TableRow, Task } from './api.js';

const FIGURES = [
  'Latency avg (ns)',
  'Latency med (ns)',
  'Throughput avg (ops/s)',
  'Throughput med (ops/s)',
  'Samples',
];

/** A number with up to `significantDigits`, of which at most `maxFractionDigits` follow the point. */
export function formatNumber(value: number, significantDigits = 5, maxFractionDigits = 2): string {
  if (Math.abs(value) === Infinity) return value > 0 ? '+∞' : '-∞';
  const wholeDigits = Math.abs(value).toFixed(0).length;
  return value.toFixed(Math.max(Math.min(significantDigits - wholeDigits, maxFractionDigits), 0));
}

/** @internal */
export function defaultRow({ name, result }: Task): TableRow {
  const row = { 'Task name': name };
  if (result.state === 'errored')
    return { ...row, Error: result.error.message, Stack: result.error.stack };
  if (!('latency' in result))
    return {
      ...row,
      ...Object.fromEntries(FIGURES.map((title) => [title, 'N/A'])),
      Remarks: result.state,
    };

  const { latency, throughput, aborted, empty, batchSize } = result;
  const ns = (ms: number): string => formatNumber(mToNs(ms));
  const remarks = [
    aborted && result.state,
    empty && 'like an empty function',
    batchSize > 1 && `batches of ${Math.round(batchSize)}`,
  ].filter(Boolean);
  return {
    ...row,
    'Latency avg (ns)': `${ns(latency.mean)} ± ${latency.rme.toFixed(2)}%`,
    'Latency med (ns)': `${ns(latency.p50)} ± ${ns(latency.mad)}`,
    'Throughput avg (ops/s)': `${Math.round(throughput.mean)} ± ${throughput.rme.toFixed(2)}%`,
    'Throughput med (ops/s)': `${Math.round(throughput.p50)} ± ${Math.round(throughput.mad)}`,
    Samples: latency.samplesCount,
    ...(remarks.length > 0 && { Remarks: remarks.join(', ') }),
  };
}
