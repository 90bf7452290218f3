/** A positive number below 1,000 in three digits: `3.20`, `41.2`, `412`. */
export function threeDigits(value: number): string {
  return value.toFixed(value < 9.995 ? 2 : value < 99.95 ? 1 : 0);
}

/** A whole number with thousands separators, the same in every locale. */
export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** Any figure: whole numbers in full, others to four significant digits. */
export function formatNumber(value: number): string {
  const magnitude = Math.abs(value);
  if (magnitude >= 1e16) return value.toExponential(3);
  if (magnitude >= 1000) return formatCount(Math.round(value));
  return String(Number(value.toPrecision(4)));
}

export function formatPercent(fraction: number): string {
  const percent = fraction * 100;
  return `${Math.abs(percent) < 99.95 ? percent.toFixed(1) : formatNumber(Math.round(percent))}%`;
}

export function plural(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;
}

const BYTE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB'];

/** In powers of 1,000: `512 B`, `3.20 kB`, `312 MB`. */
export function formatBytes(bytes: number): string {
  if (bytes < 0) return `-${formatBytes(-bytes)}`;
  const power = BYTE_UNITS.findIndex((_, i) => bytes / 1000 ** i < 999.5);
  if (power <= 0) return `${formatNumber(Math.round(bytes))} B`;
  return `${threeDigits(bytes / 1000 ** power)} ${BYTE_UNITS[power]}`;
}

/** A whole percentage, where a fraction of one would only be noise. */
export const formatShare = (fraction: number): string =>
  fraction > 0 && fraction < 0.005 ? '<1%' : `${formatNumber(Math.round(100 * fraction || 0))}%`;
