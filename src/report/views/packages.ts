/** Which plug-in, loader or library did the work, with all that it called? */

import type { Block } from '../../format/block.js';
import type { CallTree } from '../../tree/call-tree.js';
import type { TreeNode } from '../../tree/node.js';
import { entriesOf, type Entry } from '../blame/packages.js';
import { contains, sumOf, whereIs } from '../branches.js';
import { estimate, estimatedShare } from '../cells.js';
import type { Answer, Selection, TwoSides, View } from '../view.js';
import { stacksOf, workOf } from '../work.js';
import { differenceOf, pairBy, UNTESTED } from './changes.js';
import { functions, SAMPLED } from './functions.js';
import { largestFirst, loadOf, notesOnLoad, tableOfChanges, workChanges } from './work-diff.js';

const USUAL_ROWS = 10;
/** A report has this view by itself if the application's functions lead to less of the work. */
const OWN_SHARE = 0.5;

const PACKAGE = { title: 'package', text: true };
const WHERE = { title: 'entered at', text: true, tone: 'dim' } as const;

export const packages: View = {
  sorts: ['share', 'total'],
  hasNoGraph: true,
  isOccasional: true,
  lack: functions.lack,
  isUsual({ tree }) {
    const work = workOf(stacksOf(tree.root.walk())).filter(
      ({ name }) => !name.startsWith('(') || name === '(anonymous)',
    );
    const inPackages = sumOf(work, (it) => (it.file === '' ? it.time : 0));
    return inPackages > OWN_SHARE * sumOf(work, ({ time }) => time);
  },
  answer: ({ tree }, selection) => ({
    fields: ['package', 'name', 'file', 'line', 'self', 'total'],
    rows: () =>
      find(tree, selection)
        .slice(0, selection.top)
        .map(({ name, place, self, total }) => ({ package: name, ...place, self, total })),
    blocks: () => blocksOf(tree, selection),
  }),
  compare,
};

const find = (tree: CallTree, { filter }: Selection): Entry[] =>
  entriesOf([...tree.root.walk()]).filter(({ file }) => contains(file, filter));

/** The package's name is beside it already. */
const whereIn = ({ place, name }: Entry): string =>
  whereIs({
    ...place,
    file: place.file
      .slice(place.file.lastIndexOf(`node_modules/${name}/`))
      .replace(`node_modules/${name}/`, ''),
  });

function blocksOf(tree: CallTree, selection: Selection): Block[] {
  const all = sumOf([...tree.root.walk()], ({ stacks }) => stacks?.total ?? 0);
  const lines = find(tree, selection)
    .slice(0, selection.top ?? USUAL_ROWS)
    .map((it) => ({
      cells: [
        it.name,
        estimate(it.total),
        estimatedShare(it.total / all),
        estimate(it.self),
        whereIn(it),
      ],
    }));
  if (lines.length === 0) return ['no package did any work'];
  const columns = [
    PACKAGE,
    { title: 'total' },
    { title: 'of all work' },
    { title: 'itself', worth: 1 },
    WHERE,
  ];
  return [{ heading: 'Where the work enters packages', columns, lines }, SAMPLED];
}

function compare(change: TwoSides, selection: Selection): Answer {
  const { filter, top } = selection;
  const rowsOf = (nodes: TreeNode[]): Entry[] =>
    entriesOf(nodes).filter(({ file }) => contains(file, filter));
  const load = loadOf(change);
  const changes = workChanges(
    change,
    rowsOf,
    ({ file }) => file,
    ({ total }) => total,
  );

  function rows(): object[] {
    const pairs = pairBy(
      [change.before, change.after].map(({ tree }) => find(tree, selection)),
      ({ file }) => file,
    );
    return largestFirst(changes, load)
      .slice(0, top)
      .map(({ row, perCall }) => ({
        package: row.name,
        ...row.place,
        total: differenceOf(
          ...pairs.get(row.file)!.map((side) => sumOf(side, ({ total }) => total)),
        ),
        ...(perCall && { perCall: { total: perCall } }),
      }));
  }
  const table = tableOfChanges(
    changes,
    load,
    top ?? USUAL_ROWS,
    [PACKAGE, { title: 'total' }, WHERE],
    (it) => [it.name, whereIn(it)],
  );
  const blocks = [
    { heading: 'Where the work enters packages', ...table },
    SAMPLED,
    ...notesOnLoad(load),
    UNTESTED,
  ];
  return { rows, blocks: () => (table.lines.length > 0 ? blocks : []) };
}
