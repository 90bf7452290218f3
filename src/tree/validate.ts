import { isRecord } from '../input/checks.js';
import { checkHeap } from '../input/json-limits.js';
import {
  amount,
  count,
  eachRecord,
  fault,
  list,
  MAX_ITEMS,
  text,
  type Fields,
} from '../input/members.js';
import { MAX_STACK_DEPTH } from './stack.js';
import { WAIT_FIGURES } from './waits/wait.js';

/** Roughly what a report takes for each. */
const NODE_BYTES = 2000;
const STACK_BYTES = 700;

const isIndex = (value: unknown, end: number, first = -1): value is number =>
  Number.isInteger(value) && (value as number) >= first && (value as number) < end;

/** Throws a `Fault` unless this is a whole saved tree. */
export function checkTree(tree: unknown): void {
  if (!isRecord(tree)) throw fault('tree', 'an object', tree);
  const { outside, functions = [] } = tree;
  if (!isRecord(outside)) throw fault('tree.outside', 'an object', outside);
  amount('tree.outside.total', outside.total);
  amount('tree.outside.busy', outside.busy ?? 0);

  let waits = checkWaits('tree.outside.waits', outside.waits);

  let nodes = 0;
  eachRecord('tree.nodes', tree.nodes, (node) => {
    if (!isIndex(node.parent, nodes++))
      throw fault('parent', 'an earlier node, or -1', node.parent);
    for (const member of ['scope', 'name']) text(member, node[member]);
    for (const member of ['total', 'self', 'max']) amount(member, node[member]);
    amount('busy', node.busy ?? 0);
    count('calls', node.calls);
    count('running', node.running ?? 0);
    waits += checkWaits('waits', node.waits);
  });
  eachRecord('tree.functions', functions, (place) => {
    for (const member of ['name', 'file']) text(member, place[member]);
    count('line', place.line);
  });

  const stacks = list('tree.stacks', tree.stacks ?? [], 8 * MAX_ITEMS + 8);
  const depths: number[] = [];
  for (let at = 0; at < stacks.length; at += 4) {
    const [node, caller, place, ms] = stacks.slice(at, at + 4);
    if (!isIndex(node, nodes)) throw fault(`tree.stacks[${at}]`, 'a node, or -1', node);
    if (!isIndex(caller, at / 4) || depths[caller] >= MAX_STACK_DEPTH)
      throw fault(
        `tree.stacks[${at + 1}]`,
        `an earlier stack of under ${MAX_STACK_DEPTH} calls, or -1`,
        caller,
      );
    if (!isIndex(place, (functions as unknown[]).length, 0))
      throw fault(`tree.stacks[${at + 2}]`, 'a function', place);
    amount(`tree.stacks[${at + 3}]`, ms);
    depths.push((depths[caller] ?? 0) + 1);
  }
  checkHeap(nodes * NODE_BYTES + (depths.length + waits) * STACK_BYTES);
}

/** Returns how many waits and lines there are. */
function checkWaits(member: string, waits: unknown = []): number {
  let items = 0;
  const checkFigures = (fields: Fields): void => {
    items++;
    for (const figure of WAIT_FIGURES) amount(figure, fields[figure]);
  };
  eachRecord(member, waits, (wait) => {
    text('kind', wait.kind);
    text('peer', wait.peer ?? '');
    amount('unsampled', wait.unsampled ?? 0);
    checkFigures(wait);
    eachRecord('lines', wait.lines ?? [], (line) => {
      text('file', line.file);
      count('line', line.line);
      checkFigures(line);
    });
  });
  return items;
}
