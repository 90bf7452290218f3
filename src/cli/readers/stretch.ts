/** The options `--since` and `--until`. */

import { stretchText } from '../../format/date.js';
import { badInput } from '../../input/errors.js';
import { millisecondsOf } from '../../input/time.js';
import type { Stretch } from '../../profile/timeline.js';
import { badUsage } from '../command.js';

export const STRETCH_FLAGS = { since: { type: 'string' }, until: { type: 'string' } } as const;
export const STRETCH_HELP = `      --since TIME     only a directory's history from then on: 14:05, 90m or an ISO date
      --until TIME     and up to then`;

export interface StretchFlags {
  since?: string;
  until?: string;
}

const TIME_OF_DAY = /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?$/;

/** A time of day is its last one up to `reference`, or with `isAfter`, its first one after that. */
function dateOf(
  flag: string,
  text: string,
  now: number,
  reference: number,
  isAfter = false,
): number {
  const age = millisecondsOf(text.replace(/ ago$/, ''));
  if (age !== undefined) return now - age;
  const [, hours, minutes, seconds = '0'] = TIME_OF_DAY.exec(text) ?? [];
  if (hours) {
    const date = new Date(reference);
    date.setHours(Number(hours), Number(minutes), Number(seconds), 0);
    if (date.getTime() > reference !== isAfter) date.setDate(date.getDate() + (isAfter ? 1 : -1));
    return date.getTime();
  }
  // A day alone would be taken for one of UTC, and any time in it for a local one.
  const date = /^\d{4}-\d\d-\d\d/.test(text)
    ? Date.parse(text.length === 10 ? `${text}T00:00` : text)
    : NaN;
  if (Number.isNaN(date))
    throw badUsage(
      `${flag} must be a time of day (14:05), an age (90m) or an ISO date, but is "${text}"`,
    );
  return date;
}

/** `span` is that of the whole history. */
export function stretchOf(
  { since, until }: StretchFlags,
  span: Stretch | undefined,
  now = Date.now(),
): Stretch {
  const last = span?.end ?? now;
  const start = since === undefined ? -Infinity : dateOf('--since', since, now, last);
  const end =
    until === undefined
      ? Infinity
      : dateOf('--until', until, now, since ? start : last, since !== undefined);
  if (!span)
    throw badInput(
      '--since and --until need a directory with a history: record with AKUKU_OUT, and AKUKU_ALL=1 or AKUKU_HISTORY=24h',
    );
  if (end <= start) throw badUsage('--until must be later than --since');
  if (start >= span.end || end <= span.start)
    throw badInput(`nothing was recorded then: the history is ${stretchText(span, true)}`);
  return { start, end };
}
