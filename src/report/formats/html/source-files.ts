/** The source that the page holds, with what each line cost. A page is passed on, so it gets no more than it needs. */

import { sourceOf } from '#platform/sources/code';
import { formatDuration } from '../../../format/duration.js';
import { formatBytes } from '../../../format/number.js';
import { Source } from '../../../symbols/source.js';
import { hotLinesOf } from '../../../tree/saved.js';
import { keyOfPlace, type Place } from '../../../tree/stacks.js';
import { keyOfLine } from '../../blame/blame.js';
import { sumOf } from '../../branches.js';
import { groupBy } from '../../grouping.js';
import { importsOf, withAllBelow } from '../../importing.js';
import type { Subject } from '../../view.js';
import { waitStacksOf } from '../../waiting.js';
import { workOf } from '../../work.js';
import type { PageSource } from './model.js';

const MOST_CHARACTERS = 4_000_000;
/** One line may be a whole minified file. */
const LONGEST_LINE = 200;

type Cost = Pick<Place, 'file' | 'line'> & { weight: number };

/** `shown` is all the other text of the page. Only a file that it names is taken. */
export function sourcesOf(subject: Subject, shown: string): PageSource[] {
  const { tree, dates = [0, 0] } = subject;
  const allocations = allocationsByLine(subject);
  const columns = [
    workByLine(subject),
    waitsByLine(subject),
    [...allocations, ...heldByLine(subject)],
  ];
  const formats = [formatDuration, formatDuration, formatBytes];
  const exact = columns
    .flat()
    .filter((it) => it.line === 1 && it.weight > 0 && !allocations.includes(it));
  let room = MOST_CHARACTERS;
  return [...tree.files.values()].flatMap((source): PageSource[] => {
    const { file } = source;
    const named = linesNamedIn(shown, file);
    const text = named.length > 0 && sourceOf(source, dates);
    if (!text) return [];
    const costs: PageSource['costs'] = {};
    columns.forEach((all, column) => {
      const its = all.filter((it) => it.file === file && it.weight > 0);
      for (const onLine of groupBy(its, ({ line }) => String(line)))
        (costs[onLine[0].line] ??= ['', '', ''])[column] = formats[column](
          sumOf(onLine, ({ weight }) => weight),
        );
    });
    const wanted = [...named, ...Object.keys(costs).map(Number)];
    const lines = excerptOf(
      file,
      text,
      wanted,
      exact.some((it) => it.file === file),
    );
    const size = sumOf(Object.values(lines), ({ length }) => length);
    if (size === 0 || size > room) return [];
    room -= size;
    return [{ file, lines, costs }];
  });
}

const linesNamedIn = (shown: string, file: string): number[] =>
  shown
    .replaceAll('"', ' ')
    .split(` ${JSON.stringify(file).slice(1, -1).replaceAll('"', ' ')}:`)
    .slice(1)
    .flatMap((after) => parseInt(after) || []);

/**
 * For each wanted line, the innermost function around it, or at the top level the line alone. A script as a
 * whole is placed on line 1, so that counts only if a function begins there, or a figure is its own.
 */
function excerptOf(
  file: string,
  text: string,
  wanted: number[],
  isFirstCostly: boolean,
): PageSource['lines'] {
  const all = text.split(/\r?\n/);
  const source = new Source(file, text);
  const functions = (source.outline?.functions ?? []).map(({ start, end }) => [
    source.lineOf(start),
    source.lineOf(end),
  ]);
  const lines: PageSource['lines'] = {};
  for (const line of new Set(wanted)) {
    const around = functions.filter(([first, last]) => first <= line && line <= last);
    if (line === 1 && around.length === 0 && !isFirstCostly) continue;
    const [first, last] = around.findLast(([first, last]) => first < last) ?? [line, line];
    for (let at = Math.max(first, 1); at <= Math.min(last, all.length); at++)
      lines[at] =
        all[at - 1].length > LONGEST_LINE ? `${all[at - 1].slice(0, LONGEST_LINE)}…` : all[at - 1];
  }
  return lines;
}

/** With what a line calls. A callback on the same line is a part of that. */
function workByLine({ tree }: Subject): Cost[] {
  const byFunction = groupBy(hotLinesOf(tree), (it) => `${it.at} ${keyOfPlace(it)}`).map(
    (group) => ({
      ...group[0],
      line: group[0].at,
      weight: sumOf(group, ({ weight }) => weight),
    }),
  );
  const imports = withAllBelow(importsOf(tree)).map(({ place, total }) => ({
    ...place,
    weight: total,
  }));
  return groupBy([...byFunction, ...imports], keyOfLine).map(
    (group) => group.sort((a, b) => b.weight - a.weight)[0],
  );
}

/** For each line that led to a wait. */
const waitsByLine = ({ tree }: Subject): Cost[] =>
  [...tree.root.walk()]
    .flatMap(waitStacksOf)
    .flatMap(({ frames, time }) =>
      groupBy(frames, keyOfLine).map(([frame]) => ({ ...frame, weight: time })),
    );

/** What a function allocated is on its first line. */
const allocationsByLine = ({ tree }: Subject): Cost[] =>
  workOf([tree.bytes.allocated ?? tree.bytes.kept]).map((it) => ({ ...it, weight: it.time }));

/** What a variable holds is on the line of its declaration. */
const heldByLine = ({ holders = [] }: Subject): Cost[] =>
  holders.map(({ file = '', line = 0, bytes }) => ({ file, line, weight: bytes }));
