import { formatDuration } from './duration.js';
import { formatBytes, formatNumber } from './number.js';
import type { Row } from './row.js';

/** How the values of a row are written. A value's name may end in its unit. */
export const formatterOf = ({
  kind,
  name,
}: Pick<Row, 'kind' | 'name'>): ((value: number) => string) =>
  kind === 'time' ? formatDuration : name.endsWith('(bytes)') ? formatBytes : formatNumber;
