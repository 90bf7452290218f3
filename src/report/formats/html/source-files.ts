/** The source that the page holds, with what each line cost. A page is passed on, so it gets no more than it needs. */

import { sourceOf } from '#platform/sources/code';
import { Source } from '../../../symbols/source.js';
import { sumOf } from '../../branches.js';
import type { Subject } from '../../view.js';
import { costsIn } from './line-costs.js';
import type { PageSource } from './model.js';

const MOST_CHARACTERS = 4_000_000;
/** One line may be a whole minified file. */
const LONGEST_LINE = 200;

/** `shown` is all the other text of the page. Only a file that it names is taken. */
export function sourcesOf(subject: Subject, shown: string): PageSource[] {
  const { tree, dates = [0, 0] } = subject;
  let room = MOST_CHARACTERS;
  return [...tree.files.values()].flatMap((saved): PageSource[] => {
    const { file } = saved;
    const named = linesNamedIn(shown, file);
    const text = named.length > 0 && sourceOf(saved, dates);
    if (!text) return [];
    const source = new Source(file, text);
    const { columns, notes, costly } = costsIn(subject, source);
    const wanted = [...named, ...columns.flatMap(({ cells }) => Object.keys(cells).map(Number))];
    const lines = excerptOf(source, wanted, costly.includes(1));
    const size = sumOf(Object.values(lines), ({ length }) => length);
    if (size === 0 || size > room) return [];
    room -= size;
    return [{ file, lines, columns, notes }];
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
function excerptOf(source: Source, wanted: number[], isFirstCostly: boolean): PageSource['lines'] {
  const all = source.text.split(/\r?\n/);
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
