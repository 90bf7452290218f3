/** The source files that the page holds, with what each line cost. */

import { sourceOf } from '#platform/sources/code';
import { formatDuration } from '../../../format/duration.js';
import { formatBytes } from '../../../format/number.js';
import { hotLinesOf } from '../../../tree/saved.js';
import { keyOfPlace, type Place } from '../../../tree/stacks.js';
import { keyOfLine } from '../../blame/blame.js';
import { sumOf } from '../../branches.js';
import { groupBy } from '../../grouping.js';
import { importsOf, withAllBelow } from '../../importing.js';
import type { Subject } from '../../view.js';
import { waysOf } from '../../waiting.js';
import { workOf } from '../../work.js';
import type { PageSource } from './model.js';

const MOST_CHARACTERS = 4_000_000;

type Cost = Pick<Place, 'file' | 'line'> & { weight: number };

/** `shown` is all the other text of the page. Only a file that it names is taken. */
export function sourcesOf(subject: Subject, shown: string): PageSource[] {
  const { tree, dates = [0, 0] } = subject;
  const columns = [workByLine(subject), waitsByLine(subject), bytesByLine(subject)];
  const formats = [formatDuration, formatDuration, formatBytes];
  let room = MOST_CHARACTERS;
  return [...tree.files.values()].flatMap((source): PageSource[] => {
    const { file } = source;
    const text =
      shown.includes(`${JSON.stringify(file).slice(1, -1)}:`) && sourceOf(source, dates)?.text;
    if (!text || text.length > room) return [];
    room -= text.length;
    const costs: PageSource['costs'] = {};
    columns.forEach((all, column) => {
      const its = all.filter((it) => it.file === file && it.weight > 0);
      for (const onLine of groupBy(its, ({ line }) => String(line)))
        (costs[onLine[0].line] ??= ['', '', ''])[column] = formats[column](
          sumOf(onLine, ({ weight }) => weight),
        );
    });
    return [{ file, text, costs }];
  });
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
    .flatMap(waysOf)
    .flatMap(({ frames, time }) =>
      groupBy(frames, keyOfLine).map(([frame]) => ({ ...frame, weight: time })),
    );

/** What a function allocated is on its first line, and what a variable holds on that of its declaration. */
const bytesByLine = ({ tree, holders = [] }: Subject): Cost[] => [
  ...workOf([tree.bytes.allocated ?? tree.bytes.kept]).map((it) => ({ ...it, weight: it.time })),
  ...holders.map(({ file = '', line = 0, bytes }) => ({ file, line, weight: bytes })),
];
