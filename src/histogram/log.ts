/** HdrHistogram's interval log: `[Tag=TAG,]START,DURATION,MAX,HISTOGRAM` on each line. */

import { formatCount } from '../format/number.js';
import { badInput, describeValue, invalid, messageOf } from '../input/errors.js';
import { decodeText } from '../input/text.js';
import { Histogram } from './histogram.js';

export interface Interval {
  tag: string | undefined;
  /** In seconds: since 1970, if the log has a start or base time. */
  start: number;
  /** In seconds. */
  duration: number;
  histogram: Histogram;
}

const MAX_LOG_MEMORY = 2 ** 30;
const MAX_LINES = 5_000_000;
const YEAR = 365 * 24 * 3600;
const TIME_COMMENT = /^#\s*\[\s*(StartTime|BaseTime):\s*([^\s\]]*)/;

/** The intervals of a `.hlog` file, from its text or its bytes. */
export function readLog(text: string | Uint8Array): Interval[] {
  if (typeof text !== 'string' && !ArrayBuffer.isView(text))
    throw invalid('text', 'a string or bytes', text);
  const intervals = [];
  let bytes = 0;
  for (const interval of intervalsOf(decodeText(text))) {
    checkLogMemory((bytes += interval.histogram.memorySize));
    intervals.push(interval);
  }
  return intervals;
}

/** @internal */
export function checkLogMemory(bytes: number): void {
  if (bytes > MAX_LOG_MEMORY)
    throw badInput("the log's histograms need more than the limit of 1 GiB");
}

/** @internal */
export function* intervalsOf(text: string): Generator<Interval> {
  const times: { StartTime?: number; BaseTime?: number } = {};
  let index = -1;
  for (const [, untrimmed] of text.matchAll(/([^\r\n]*)(?:\r\n?|\n|$)/g)) {
    if (++index > MAX_LINES)
      throw badInput(`more than the limit of ${formatCount(MAX_LINES)} lines`);
    const line = untrimmed.trim();
    try {
      const [, key, time] = TIME_COMMENT.exec(line) ?? [];
      if (key) times[key as keyof typeof times] = seconds(key, time);
      if (line === '' || /^(#|"?StartTimestamp)/.test(line)) continue;

      const fields = line.split(',', 6).map((field) => field.trim());
      const tag = fields[0].startsWith('Tag=') ? fields.shift()!.slice(4).trim() : undefined;
      if (fields.length !== 4) {
        throw badInput(
          `expected start, duration, max and histogram between commas, but found ${describeValue(line)}`,
        );
      }
      const start = seconds('the start', fields[0]);
      // With no base time, Java's reader takes times long before the start time to count from it.
      const { StartTime = 0, BaseTime = start < StartTime - YEAR ? StartTime : 0 } = times;
      const duration = seconds('the duration', fields[1]);
      yield { tag, start: BaseTime + start, duration, histogram: Histogram.decode(fields[3]) };
    } catch (error) {
      throw badInput(`line ${index + 1}: ${messageOf(error)}`);
    }
  }
}

function seconds(what: string, text: string): number {
  if (text !== '' && Number.isFinite(Number(text))) return Number(text);
  throw badInput(`${what} must be a number of seconds, but is ${describeValue(text)}`);
}
