import { formatCount, threeDigits } from './number.js';

const UNITS: [name: string, perMillisecond: number][] = [
  ['ns', 1e6],
  ['µs', 1e3],
  ['ms', 1],
];

/** Milliseconds in the unit that suits them: `412 ns`, `3.20 ms`, `1m 12s`. */
export function formatDuration(ms: number): string {
  if (ms < 0) return `-${formatDuration(-ms)}`;
  if (ms === 0) return '0 ns';
  for (const [unit, scale] of UNITS) {
    if (ms * scale < 999.5) return `${threeDigits(ms * scale)} ${unit}`;
  }
  if (ms < 59_950) return `${threeDigits(ms / 1e3)} s`;
  const seconds = Math.round(ms / 1e3);
  if (seconds < 3600) return twoUnits(seconds, 60, 'm', 's');
  const minutes = Math.round(ms / 60e3);
  if (minutes < 1440) return twoUnits(minutes, 60, 'h', 'm');
  return twoUnits(Math.round(ms / 3600e3), 24, 'd', 'h');
}

function twoUnits(amount: number, base: number, large: string, small: string): string {
  return `${Math.floor(amount / base)}${large} ${amount % base}${small}`;
}

/** Milliseconds as `process.hrtime` would give them. */
export function toHrTime(ms: number): [seconds: number, nanoseconds: number] {
  const seconds = Math.floor(ms / 1e3);
  const nanoseconds = Math.round((ms - seconds * 1e3) * 1e6);
  return nanoseconds < 1e9 ? [seconds, nanoseconds] : [seconds + 1, 0];
}

/** block-timer's notation, which never changes unit: `0.412ms`, `6ms`, `1,250ms`. */
export function formatMilliseconds(ms: number): string {
  return `${ms < 100 ? Number(ms.toPrecision(3)) : formatCount(Math.round(ms))}ms`;
}

/** exectimer's notation, which never rounds: `1.234567 ms`. */
export function formatNanoseconds(ns: number): string {
  if (ns >= 1e9) return `${ns / 1e9} s`;
  if (ns >= 1e6) return `${ns / 1e6} ms`;
  return ns >= 1e3 ? `${ns / 1e3} us` : `${ns} ns`;
}
