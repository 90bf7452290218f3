import { formatNumber } from './number.js';
import type { DistributionRow } from './row.js';

type Remarkable = Partial<
  Pick<DistributionRow, 'running' | 'rejected' | 'dropped' | 'sum' | 'covered' | 'estimated'>
>;

/** What is not plain about a row: `2.0 at once, 1 running`. */
export function remarks(row: Remarkable): string {
  const counts = (['running', 'rejected', 'dropped'] as const)
    .filter((key) => row[key])
    .map((key) => `${formatNumber(row[key]!)} ${key}`);
  return [...concurrency(row), ...counts].join(', ');
}

/** How many spans were open on average, while any was. From a sample, a small excess may be chance. */
function concurrency({ sum = 0, covered, estimated }: Remarkable): string[] {
  const mean = covered ? sum / covered : 0;
  if (mean < (estimated ? 1.5 : 1.05)) return [];
  const figure = mean < 9.95 ? mean.toFixed(1) : formatNumber(Math.round(mean));
  return [`${estimated ? '≈' : ''}${figure} at once`];
}
