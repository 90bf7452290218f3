/** What the page shows of a call tree. */

import { escapeControls } from '../../../format/text.js';
import { columnsOf, flatten, shownBelow, titleOf, type ShownNode } from '../../branches.js';
import { bodyOf } from '../../content.js';
import { boxesOf, byteBoxesOf, labelOf, showsStacks, type Box } from '../../flame.js';
import type { ViewOptions } from '../../options.js';
import { partsOf, SHARES_OF_TOTAL } from '../../parts.js';
import type { Subject } from '../../view.js';
import { functions } from '../../views/functions.js';
import { VIEWS } from '../../views/index.js';
import { remarkOnNode, UNCERTAIN } from '../../views/tree.js';
import { waits } from '../../views/waits.js';
import { APPLICATION, NODE, packageOf } from '../../work.js';
import type { FlameBox, OutlineRow, Sections } from './model.js';

const FUNCTION_ROWS = 25;
const FURTHER = ['open', 'holders', 'memory', 'imports', 'packages'] as const;

export function treeSections(subject: Subject, options: ViewOptions): Sections {
  const [{ tree }, { view }] = [subject, options];
  const hasOwnSection = (view === 'slowest' || view === 'timeline') && !VIEWS[view].lack(subject);
  if (view === 'flat' || hasOwnSection) return { blocks: [] };
  const withStacks = showsStacks(tree, options);
  const isDrawn =
    view === 'functions'
      ? withStacks
      : view === 'tree'
        ? tree.hasSpans
        : !view || view === 'findings' || (view === 'memory' && tree.hasBytes);
  if (!isDrawn) return { blocks: bodyOf(subject, options) };
  const top = options.top ?? FUNCTION_ROWS;
  const further = FURTHER.flatMap((name) => {
    const it = VIEWS[name];
    const isShown = view
      ? view === name
      : !it.lack(subject) && (it.isUsual?.(subject, 'usual') ?? true);
    return isShown ? it.answer(subject, { ...options, top }, false).blocks() : [];
  });
  if (!tree.hasSpans && !withStacks && !tree.hasWaits && !tree.hasBytes) return { blocks: further };

  const shown = shownBelow(tree.root, options);
  const columns = columnsOf(tree);
  const rowOf = ({ node, children }: ShownNode): OutlineRow => ({
    name: escapeControls(titleOf(node)),
    uncertain: node.isUncertain,
    figures: columns.map(({ name }) => node[name]),
    cells: [...columns.map(({ name, format }) => format(node[name])), remarkOnNode(node)],
    parts: partsOf(tree, node, options).map(({ share, text, where }) =>
      [share, text, where].map(escapeControls),
    ),
    children: children.map(rowOf),
  });
  const rows = shown.map(rowOf);
  const boxes = boxesOf(tree, options, true);
  const outside = tree.hasSpans && boxes.find(({ place }) => place.name === tree.root.name);
  // Between a server's requests there is nothing to make faster.
  if (outside) {
    outside.self = Math.min(outside.self, outside.busy);
    outside.children = outside.children.filter(
      ({ kind, place }) => kind !== 'wait' || place.file !== '',
    );
  }
  const flamesOf = (some: Box[]): FlameBox[] => some.map((box) => flameOf(box, options));
  return {
    flame: {
      boxes: view === 'memory' ? [] : flamesOf(boxes),
      bytes: tree.hasBytes ? flamesOf(byteBoxesOf(tree)) : undefined,
      hasBusy: tree.hasBusy,
      wall: subject.wall,
    },
    outline: rows.length > 0 ? { rows, titles: columns.map(({ name }) => name) } : undefined,
    blocks: [
      ...(tree.hasWaits && !view ? waits.answer(subject, { ...options, top }, false).blocks() : []),
      ...further,
      ...(withStacks ? functions.answer(subject, { ...options, top }, false).blocks() : []),
      ...(rows.some(({ parts }) => parts.length > 0) ? [SHARES_OF_TOTAL] : []),
      ...(flatten(shown).some(({ node }) => node.isUncertain) ? [UNCERTAIN] : []),
    ],
  };
}

function flameOf({ place, kind, self, busy, children }: Box, options: ViewOptions): FlameBox {
  const [name, below] = [
    escapeControls(labelOf(place)),
    children.map((it) => flameOf(it, options)),
  ];
  if (kind !== 'function') return [name, kind, self, busy, below];
  const library = packageOf(place);
  if (library === APPLICATION) return [name, 'code', self, busy, below];
  if (options.frames === 'all') return [name, 'library', self, busy, below];
  return [name, 'library', self, busy, below, library === NODE ? 'Node' : escapeControls(library)];
}
