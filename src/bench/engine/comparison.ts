/** The printed comparison of tasks, and the profile that saves them. */

import { clock } from '../../core/clock.js';
import { formatDuration } from '../../format/duration.js';
import { formatNumber, formatPercent } from '../../format/number.js';
import type { Block, Line } from '../../format/block.js';
import { renderText } from '../../format/table.js';
import { shorten } from '../../format/text.js';
import type { Profile } from '../../profile/profile.js';
import { profileOf } from '../../profile/snapshot.js';
import { logAxis, logBins } from '../../stats/bins.js';
import { canCompile } from './loop.js';
import { rankTasks, type Measured, type Verdict } from './verdict.js';

const DRAWING_WIDTH = 16;
const NAME_WIDTH = 40;

const BATCHES_NOTE = 'percentiles are of batches of calls, not of single calls';
export const EMPTY_NOTE =
  'cannot be told from an empty function: its work may have been optimised away';

export function renderComparison(tasks: Measured[], remarks: string[], colour = false): string {
  const { ranked, verdicts } = rankTasks(tasks);
  const summaries = ranked.map(({ samples }) => samples.summary('latency'));
  const axis = logAxis(summaries, 1.5);

  const lines = ranked.map(({ name, samples, empty }, i): Line => {
    const { moe, p50, p99 } = summaries[i].stats();
    const mark = samples.batched ? '†' : ' ';
    return {
      cells: [
        shorten(name, NAME_WIDTH),
        formatDuration(samples.mean),
        `±${formatPercent(moe / samples.mean || 0)}`,
        formatDuration(p50) + mark,
        formatDuration(p99) + mark,
        samples.ms > 0 ? formatNumber(1000 / samples.mean) : '–',
        axis ? drawing(logBins(summaries[i], axis, DRAWING_WIDTH)) : '',
        verdicts[i] ? wording(verdicts[i]) : '',
      ],
      tone: empty ? 'yellow' : undefined,
    };
  });
  const columns = [
    { title: 'task', text: true },
    ...['mean', '', 'p50 ', 'p99 ', 'ops/s'].map((title) => ({ title })),
    { title: axis ? axis.map(formatDuration).join(' … ') : '', text: true, tone: 'cyan' as const },
    { title: verdicts.length ? 'against the next' : '', text: true },
  ];
  const blocks: (Block | false)[] = [
    lines.length > 0 && { columns, lines },
    ranked.some(({ samples }) => samples.batched) && `† ${BATCHES_NOTE}`,
    verdicts.length > 0 &&
      'in brackets: the 95% interval of the ratio; under 4% is never called clear',
    ...ranked.map(({ name, empty }) => empty && `${shorten(name, NAME_WIDTH)}: ${EMPTY_NOTE}`),
    new Set(ranked.map(({ cohort }) => cohort)).size > 1 &&
      'the tasks ran one after another, so drift in the machine can pass for a difference',
    !canCompile() &&
      'code cannot be compiled here, so the tasks share one loop, which adds a few ns to each',
    ...remarks,
  ];
  return renderText(
    blocks.filter((block) => block !== false),
    colour,
  );
}

/** Bars on a square-root scale, so that a thin tail still shows. */
function drawing(bins: number[]): string {
  const tallest = Math.max(...bins, 1);
  return bins.map((count) => '·▁▂▃▄▅▆▇█'[Math.ceil(8 * Math.sqrt(count / tallest))]).join('');
}

function wording({ ratio, low, high, clear }: Verdict): string {
  const digits = (value: number): string =>
    value >= 100 ? formatNumber(Math.round(value)) : value.toFixed(ratio < 10 ? 2 : 1);
  const interval = Number.isFinite(high) ? `${digits(low)} to ${digits(high)}` : 'too few samples';
  return `${clear ? `${digits(ratio)} × faster` : 'no clear difference'} (${interval})`;
}

/** A profile for `tickmark report` and `tickmark diff`. Its duration is the time measured. */
export function profileOfTasks(scope: string, tasks: Measured[]): Profile {
  const entries = tasks.map(({ name, samples }) => samples.entry(scope, name));
  const now = clock.now();
  const notes = [
    tasks.some(({ samples }) => samples.batched) && BATCHES_NOTE,
    ...tasks.map(({ name, empty }) => empty && `${name}: ${EMPTY_NOTE}`),
  ].filter((note) => note !== false);
  return {
    ...profileOf(entries, now - tasks.reduce((ms, { samples }) => ms + samples.ms, 0), now),
    notes,
  };
}
