import { formatDuration } from './duration.js';
import { formatBytes, formatNumber } from './number.js';
import type { Row } from './row.js';

const FORMATTERS = { time: formatDuration, bytes: formatBytes, number: formatNumber };

type Unit = keyof typeof FORMATTERS;

/** A value's name may end in its unit. */
export const unitOf = ({ kind, name }: Pick<Row, 'kind' | 'name'>): Unit =>
  kind === 'time' ? 'time' : name.endsWith('(bytes)') ? 'bytes' : 'number';

/** How the values of a row are written. */
export const formatterOf = (row: Pick<Row, 'kind' | 'name'>): ((value: number) => string) =>
  FORMATTERS[unitOf(row)];
