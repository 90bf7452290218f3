/** A node's waits, divided among the lines that its sample found. */

import { formatNumber } from '../format/number.js';
import { LINE } from '../tree/figures.js';
import type { TreeNode } from '../tree/node.js';
import { waitsOf } from '../tree/saved.js';
import type { SavedWait, WaitFigures } from '../tree/wait.js';
import { sumOf } from './branches.js';

export interface WaitRow extends Pick<SavedWait, 'kind' | 'peer'>, WaitFigures {
  file?: string;
  line?: number;
  estimated?: true;
  /** For the findings. See `SavedWait`. */
  serial: number;
  connections: number;
}

/** The members of a row in JSON and CSV. */
export function exportedWait(row: WaitRow): object {
  return { ...row, serial: undefined, connections: undefined };
}

const NOUNS: Record<string, string> = {
  timer: 'a timer',
  file: 'a file',
  dns: 'DNS',
  socket: 'a socket',
  process: 'a process',
  worker: 'a worker',
  threadpool: 'the thread pool',
};

/** The longest first. */
export const waitRowsOf = (node: TreeNode): WaitRow[] =>
  waitsOf(node)
    .flatMap(byLine)
    .sort((a, b) => b.time - a.time);

export function byLine({
  lines = [],
  unsampled,
  serial = 0,
  connections = 0,
  ...wait
}: SavedWait): WaitRow[] {
  const { kind, peer } = wait;
  if (lines.length === 0) return [{ ...wait, serial, connections }];
  return lines.map((it) => {
    const partOf = (key: keyof WaitFigures): number => it[key] / sumOf(lines, (line) => line[key]);
    // A figure of which the sample has none is divided as the time is.
    const scaled = (key: keyof WaitFigures): number =>
      wait[key] * ([partOf(key), partOf('time')].find(Number.isFinite) ?? 1 / lines.length);
    const [count, time, queued, behind] = LINE.names.map(scaled);
    return {
      kind,
      ...(peer !== undefined && { peer }),
      ...(it.file !== '' && { file: it.file, line: it.line }),
      ...{ count, time, queued: Math.min(queued, time), behind: Math.min(behind, time) },
      ...(unsampled !== undefined && { estimated: true }),
      serial: (serial * count) / wait.count || 0,
      connections,
    };
  });
}

/** As in "waits for …". */
export const objectOf = ({ kind, peer }: WaitRow): string =>
  peer ?? NOUNS[kind] ?? 'something else';

/** Three digits are more than a sample can tell. */
export const formatRate = (rate: number): string =>
  formatNumber(rate < 9.95 ? Number(rate.toPrecision(2)) : Math.round(rate));
