import { stretchText } from '../../format/date.js';
import { formatDuration } from '../../format/duration.js';
import type { Stretch, TimelineRow } from '../../profile/timeline.js';
import { sumOf } from '../branches.js';
import { callsOf, compareCalls } from '../comparison.js';
import { largestOf } from '../grouping.js';
import { withSyncHandlers } from '../sync-handlers.js';
import { FAR, FEW, MANY, NOTICEABLE_MS } from '../thresholds.js';
import { seriesOf, spanOf } from '../timeline.js';
import { formatRate } from '../waiting.js';
import { wholeRunOf } from '../whole-run.js';
import { explain } from './difference.js';
import type { Evidence } from './evidence.js';
import type { Finding, Rule } from './finding.js';

interface Episode extends Stretch {
  row: TimelineRow;
  usual: number;
  mean: number;
  /** What its calls took more than usual. */
  time: number;
}

export const episode: Rule = {
  advice:
    'See what else happened then: a deployment, a batch job, a slow dependency. `--since` and `--until` give every view for that stretch, and `--view timeline` draws it.',
  find: (evidence) =>
    seriesOf(evidence.subject)
      .flatMap((windows) => worstOf(windows) ?? [])
      .filter(
        ({ row }) =>
          !evidence.isIgnored(evidence.nodeNamed(row)) && !evidence.isLoad(evidence.nodeNamed(row)),
      )
      .sort((a, b) => b.time - a.time)
      // Each needs two more checkpoints read.
      .slice(0, FEW)
      .map((it) => findingOf(it, evidence)),
};

/** The mean call that half of the time has had, or a quicker one. */
function usualOf(windows: TimelineRow[]): number {
  let left = sumOf(windows, ({ start, end }) => end - start) / 2;
  return windows
    .toSorted((a, b) => a.avg - b.avg)
    .find(({ start, end }) => (left -= end - start) <= 0)!.avg;
}

function worstOf(windows: TimelineRow[]): Episode | undefined {
  const usual = usualOf(windows);
  const runs: TimelineRow[][] = [[]];
  for (const it of windows) {
    if (it.avg >= Math.max(FAR * usual, usual + NOTICEABLE_MS)) runs.at(-1)!.push(it);
    else runs.push([]);
  }
  const episodes = runs
    // A process is slow while it warms up.
    .filter((run) => sumOf(run, ({ cnt }) => cnt) >= MANY && !run.every(({ hasStart }) => hasStart))
    .map((run) => {
      const time = sumOf(run, ({ cnt, avg }) => cnt * (avg - usual));
      return {
        ...spanOf(run),
        row: run[0],
        usual,
        mean: usual + time / sumOf(run, ({ cnt }) => cnt),
        time,
      };
    });
  return episodes.length > 0 ? largestOf(episodes, ({ time }) => time) : undefined;
}

function findingOf(it: Episode, evidence: Evidence): Finding {
  const { row, usual, mean, time } = it;
  const node = evidence.nodeNamed(row);
  const { tree } = wholeRunOf(evidence.subject.history!.around(it));
  const then = tree && withSyncHandlers(tree).root.childNamed(row);
  const why =
    then && node.calls > then.calls
      ? explain(compareCalls(callsOf(then), callsOf(node), node), node, evidence)
      : undefined;
  const when = stretchText(it).replace('from', 'From');
  const slower = `${formatRate(mean / usual)} times as long as usual: ${formatDuration(mean)} against ${formatDuration(usual)}`;
  return {
    stack: [],
    ...why?.finding,
    kind: 'episode',
    text: `${when}, ${evidence.titleOf(node)} took ${slower}${why ? `. ${why.text}` : ''}`,
    time,
    cost: Math.min(time, it.end - it.start),
    node,
    cause: why?.finding.place ? why.finding.cause : `episode ${row.name}`,
  };
}
