import fc from 'fast-check';
import { expect, test } from 'vitest';
import { validate } from '../../src/profile/validate.js';
import { emptyProfile } from '../../src/profile/profile.js';
import { Positions } from '../../src/recorder/positions.js';
import { CallTree } from '../../src/tree/call-tree.js';
import { symbolsAsRecorded } from '../../src/tree/code.js';
import { LINE } from '../../src/tree/figures.js';
import { withSymbols } from '../../src/tree/loading.js';
import { saveTree } from '../../src/tree/saved.js';
import { Stacks } from '../../src/tree/stacks.js';
import { waitOf } from '../../src/tree/wait.js';

const path = fc.uniqueArray(fc.nat(5), { maxLength: 4 });
const weighed = fc.array(fc.tuple(path, fc.integer({ min: 1, max: 999 })), { maxLength: 12 });

/** A tree with the same weights in each kind of table. */
function treeOf(stacks, placeOf) {
  const tree = new CallTree();
  const node = tree.root.nodeFor({ scope: '', name: 'a' }, tree.room);
  const wait = waitOf(node, 'timer', undefined);
  wait.count = node.calls = 1;
  tree.addPort(80);
  for (const [numbers, weight] of stacks) {
    const places = numbers.map((it) => placeOf(tree, it));
    wait.addLine(places, LINE.load({ count: 1, time: weight, lingered: 2 }), 1);
    if (places.length === 0) continue;
    for (const table of [
      tree.stacksOf(node),
      tree.startUp,
      tree.bytesOf('kept'),
      (node.origins ??= new Stacks()),
    ])
      table.add(places, weight);
  }
  return tree;
}

function withPositions(stacks) {
  const positions = new Positions(100);
  const at = (_, it) =>
    positions.functionAt({ url: 'a.js', lineNumber: it, columnNumber: 0, functionName: `f${it}` });
  const saved = saveTree(treeOf(stacks, at), [], positions.indexOf);
  return JSON.parse(JSON.stringify({ ...saved, code: positions.save([0, 0]) }));
}

test('a tree of positions is valid, and becomes the tree that its frames would have made', () => {
  fc.assert(
    fc.property(weighed, (stacks) => {
      const { tree } = validate({ ...emptyProfile(), tree: withPositions(stacks) });
      const frames = treeOf(stacks, (its, it) =>
        its.placeOf({ name: `f${it}`, file: 'a.js', line: it + 1 }),
      );
      expect(withSymbols(tree, symbolsAsRecorded(tree.code)).tree).toEqual(saveTree(frames));
    }),
  );
});

test.each([
  ['tree.positions[2] must be a function', (it) => (it.positions[2] = 9)],
  ['positions[0] must be a node', (it) => (it.nodes[0].waits[0].positions[0] = 99)],
  ['positions[1] must be an earlier stack', (it) => (it.serving.positions[1] = 0)],
  ['script must be a script', (it) => (it.code.positions[0].script = 1)],
  ['within must be an earlier function', (it) => (it.code.positions[0].within = 0)],
  ['kind must be one of', (it) => (it.code.positions[0].kind = 'other')],
  ['map must be', (it) => (it.code.scripts[0].map = 1)],
  ['must be a function', (it) => delete it.code],
])('a damaged one is refused: %s', (message, damage) => {
  const tree = withPositions([[[0, 1], 5]]);
  damage(tree);
  expect(() => validate({ ...emptyProfile(), tree })).toThrow(message);
});
