/** The monitor's rows, as a few lines about the runtime. */

import { graph, type Item, type List } from '../../format/block.js';
import { formatDuration } from '../../format/duration.js';
import { formatBytes, formatShare, plural } from '../../format/number.js';
import type { DistributionRow, Row } from '../../format/row.js';
import { labelOfThread, type ThreadMemory } from '../../profile/memory.js';
import { sumOf } from '../branches.js';
import { EXTERNAL, HEAP, levelsOf } from '../kept-memory.js';

const GRAPH_WIDTH = 12;
const MOST_THREADS = 3;

const MONITORS =
  /^(event loop (delay|stall|utilisation \(%\))$|(gc|cpu|memory|start-up): |long task$)/;

/** The application's own measures are in that scope too. */
export const isRuntimeRow = (row: Pick<Row, 'scope' | 'name' | 'kind'>): boolean =>
  row.scope === 'runtime' && row.kind !== 'count' && MONITORS.test(row.name);

export function runtimeLines(all: Row[], memory: ThreadMemory[] = []): List[] {
  const rows = (all as DistributionRow[]).filter(({ cnt }) => cnt > 0);
  const named = (start: string): DistributionRow[] =>
    rows.filter(({ name }) => name.startsWith(start));
  const tell = (start: string, text: (row: DistributionRow) => string): string[] =>
    named(start).map(text);
  const kindOf = ({ name }: Row): string => name.replace(/^.*: | \(bytes\)$/g, '');
  const pauses = (noun: string, some: DistributionRow[]): string[] => {
    if (some.length === 0) return [];
    const [count, total] = [sumOf(some, (it) => it.cnt), sumOf(some, (it) => it.sum)];
    const longest = formatDuration(Math.max(...some.map(({ max }) => max)));
    return [`${plural(count, noun)}, ${formatDuration(total)} in all, the longest ${longest}`];
  };

  const clauses: Record<string, string[]> = {
    'event loop': [
      ...tell('event loop utilisation', ({ avg }) => `${formatShare(avg / 100)} utilisation`),
      ...tell(
        'event loop delay',
        ({ p99, exact }) => `p99 of delay ${exact ? '' : '~'}${formatDuration(p99)}`,
      ),
      ...pauses('stall', named('event loop stall')),
      ...pauses('long task', named('long task')),
    ],
    cpu: tell('cpu: ', (row) => `${formatDuration(row.sum)} ${kindOf(row)}`),
    gc: pauses('pause', named('gc: ')),
    memory: tell('memory: ', (row) => `${kindOf(row)} up to ${formatBytes(row.max)}`),
    'start-up': tell(
      'start-up: loopStart',
      ({ avg }) => `${formatDuration(avg)} until the event loop began`,
    ),
  };
  const items = Object.entries(clauses).flatMap(([label, texts]): Item[] =>
    texts.length > 0 ? [{ label, text: texts.join('; ') }] : [],
  );
  items.push(
    ...memory
      .filter((it) => it.readings.length > 1)
      .slice(0, MOST_THREADS)
      .map(keptItem),
  );
  return items.length > 0 ? [{ title: 'runtime', items, last: true }] : [];
}

function keptItem(thread: ThreadMemory, _: number, all: ThreadMemory[]): Item {
  const clauses = [HEAP, EXTERNAL].map((part) => {
    const levels = levelsOf(thread, part, GRAPH_WIDTH);
    return `${part.label} ${graph(levels)} ${formatBytes(levels.at(-1)!)}`;
  });
  return {
    label: 'kept',
    text: (all.length > 1 ? `${labelOfThread(thread, all)}: ` : '') + clauses.join('; '),
  };
}
