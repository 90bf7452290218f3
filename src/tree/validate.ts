import { checkHeap } from '../input/json-limits.js';
import {
  amount,
  count,
  eachRecord,
  fault,
  list,
  MAX_ITEMS,
  number,
  record,
  text,
  type Fields,
} from '../input/members.js';
import { BYTE_FIGURES } from './call-tree.js';
import { POSITION_KINDS } from './code.js';
import { DUTY, LINE, NODE, OPEN, STALL, WAIT } from './figures.js';
import type { SavedTree } from './saved.js';
import type { WithPositions } from './stack-rows.js';
import { MAX_STACK_DEPTH } from './stacks.js';
import { STALL_KINDS } from './stalls.js';

/** Roughly what a report takes for each. */
const NODE_BYTES = 2000;
const STACK_BYTES = 400;
const PLACE_BYTES = 750;
/** As far from 1970 as a `Date` goes. */
const LAST_DATE = 8.64e15;

const isIndex = (value: unknown, end: number, first = -1): value is number =>
  Number.isInteger(value) && (value as number) >= first && (value as number) < end;

/** Throws a `Fault` unless this is a whole saved tree. */
export function checkTree(data: unknown): void {
  const tree = record('tree', data);
  const outside = record('tree.outside', tree.outside);
  amount('tree.outside.total', outside.total);
  amount('tree.outside.busy', outside.busy ?? 0);

  const nodes = list('tree.nodes', tree.nodes, MAX_ITEMS).length;
  let bytes = checkDetails('tree.outside.', outside) + checkNodes('tree.nodes', tree.nodes);
  eachRecord('tree.slowest', tree.slowest ?? [], (call) => {
    if (Math.abs(number('date', call.date)) > LAST_DATE) throw fault('date', 'a date', call.date);
    amount('duration', call.duration);
    bytes += checkCallSet(call, nodes);
  });
  eachRecord('tree.classes', tree.classes ?? [], (calls) => {
    for (const member of ['from', 'seen']) amount(member, calls[member]);
    bytes += checkCallSet(calls, nodes);
  });
  eachRecord('tree.open', tree.open ?? [], (calls) => {
    for (const member of ['scope', 'name']) text(member, calls[member]);
    OPEN.check('', calls);
    bytes += list('frames', calls.frames, MAX_STACK_DEPTH).length * PLACE_BYTES;
    eachRecord('frames', calls.frames, checkPlace);
    for (const index of list('awaits', calls.awaits ?? [], MAX_STACK_DEPTH))
      count('every await', index);
  });
  amount('tree.paused', tree.paused ?? 0);
  eachRecord('tree.files', tree.files ?? [], (file) => {
    for (const member of ['file', 'directory', 'hash']) text(member, file[member]);
  });
  eachRecord('tree.lines', tree.lines ?? [], (line) => {
    checkPlace(line);
    count('at', line.at);
    text('does', line.does ?? '');
    amount('weight', line.weight);
    checkPlace(record('callee', line.callee ?? line));
    bytes += 3 * PLACE_BYTES;
  });
  if (tree.duty !== undefined) DUTY.check('tree.duty.', record('tree.duty', tree.duty));
  if (tree.serving !== undefined) {
    const { ports, sockets, startUp } = record('tree.serving', tree.serving);
    for (const port of list('tree.serving.ports', ports, MAX_ITEMS)) count('every port', port);
    for (const path of list('tree.serving.sockets', sockets ?? [], MAX_ITEMS))
      text('every socket', path);
    checkTally('tree.serving.startUp', startUp);
  }

  bytes += checkStacks('tree', tree, nodes);
  for (const figure of BYTE_FIGURES.filter((it) => tree[it] !== undefined))
    bytes += checkStacks(`tree.${figure}`, record(`tree.${figure}`, tree[figure]), 0);
  checkHeap(bytes + checkPositions(tree, nodes));
}

/** This and the others return roughly how many bytes a report takes for what they check. */
function checkStacks(member: string, owner: Fields, nodes: number): number {
  const { functions = [] } = owner;
  eachRecord(`${member}.functions`, functions, checkPlace);
  const { length } = functions as unknown[];
  return checkRows(`${member}.stacks`, owner.stacks, nodes, length) + length * PLACE_BYTES;
}

function checkCallSet({ node, nodes, functions }: Fields, roots: number): number {
  if (!isIndex(node, roots, 0)) throw fault('node', 'a node', node);
  if (list('nodes', nodes, MAX_ITEMS).length === 0) throw fault('nodes.length', 'at least 1', 0);
  return checkNodes('nodes', nodes) + checkTally('functions', functions);
}

function checkRows(member: string, data: unknown, nodes: number, places: number): number {
  const stacks = list(member, data ?? [], 8 * MAX_ITEMS + 8);
  const depths: number[] = [];
  for (let at = 0; at < stacks.length; at += 4) {
    const [node, caller, place, ms] = stacks.slice(at, at + 4);
    if (!isIndex(node, nodes)) throw fault(`${member}[${at}]`, 'a node, or -1', node);
    if (!isIndex(caller, at / 4) || depths[caller] >= MAX_STACK_DEPTH)
      throw fault(
        `${member}[${at + 1}]`,
        `an earlier stack of under ${MAX_STACK_DEPTH} calls, or -1`,
        caller,
      );
    if (!isIndex(place, places, 0)) throw fault(`${member}[${at + 2}]`, 'a function', place);
    amount(`${member}[${at + 3}]`, ms);
    depths.push((depths[caller] ?? 0) + 1);
  }
  return depths.length * STACK_BYTES;
}

/** For a tree whose other members have been checked. */
function checkPositions(tree: Fields, nodes: number): number {
  const {
    outside,
    nodes: all,
    slowest,
    classes,
    serving,
    allocated,
    kept,
  } = tree as unknown as SavedTree;
  const sets = [...(slowest ?? []), ...(classes ?? [])];
  const code = tree.code === undefined ? undefined : record('tree.code', tree.code);
  const places = code ? checkCode(code) : 0;
  const owners = [outside, ...all, ...sets.flatMap((it) => it.nodes)];
  const stalls = owners.flatMap((it) => STALL_KINDS.map((kind) => it[kind]));
  let bytes = places * PLACE_BYTES + checkRows('tree.positions', tree.positions, nodes, places);
  bytes += checkRows('tree.code.lines', code?.lines, 0, places);
  for (const it of [owners, stalls, sets, serving, allocated, kept].flat())
    bytes += checkRows('positions', (it as WithPositions | undefined)?.positions, 0, places);
  for (const { positions } of owners.flatMap(({ waits }) => waits ?? []))
    bytes += checkRows('positions', positions, LINE.names.length - 1, places);
  return bytes;
}

/** Returns how many positions it has. */
function checkCode({
  directory,
  dates,
  home = '',
  scripts,
  positions,
  handlers = [],
}: Fields): number {
  text('tree.code.directory', directory);
  text('tree.code.home', home);
  for (const at of [0, 1]) number('every date', list('tree.code.dates', dates, 2)[at]);
  eachRecord('tree.code.scripts', scripts, ({ url, map = '', size = 0, modified = 0 }) => {
    text('url', url);
    text('map', map);
    count('size', size);
    number('modified', modified);
  });
  let index = 0;
  const isFunction = (it: unknown): boolean =>
    isIndex(it, index, 0) && (positions as Fields[])[it].kind === 'function';
  eachRecord('tree.code.positions', positions, (position) => {
    const { name, kind, script, line = 0, column = 0 } = position;
    text('name', name);
    count('line', line);
    count('column', column);
    if (kind !== undefined && !POSITION_KINDS.includes(kind as never))
      throw fault('kind', `one of ${POSITION_KINDS.join(', ')}`, kind);
    if ((kind ?? script) !== undefined && !isIndex(script, (scripts as unknown[]).length, 0))
      throw fault('script', 'a script', script);
    for (const member of ['within', 'callee'].filter((it) => position[it] !== undefined))
      if (!isFunction(position[member]))
        throw fault(member, 'an earlier function', position[member]);
    index++;
  });
  eachRecord('tree.code.handlers', handlers, ({ name, position }) => {
    text('name', name);
    if (!isFunction(position)) throw fault('position', 'a function', position);
  });
  return index;
}

function checkNodes(member: string, nodes: unknown): number {
  let index = 0;
  let bytes = 0;
  eachRecord(member, nodes, (node) => {
    if (!isIndex(node.parent, index++))
      throw fault('parent', 'an earlier node, or -1', node.parent);
    for (const member of ['scope', 'name']) text(member, node[member]);
    NODE.check('', node);
    bytes += NODE_BYTES + checkDetails('', node) + checkTally('origins', node.origins);
  });
  return bytes;
}

function checkDetails(prefix: string, node: Fields): number {
  let bytes = checkWaits(`${prefix}waits`, node.waits) * PLACE_BYTES;
  for (const kind of STALL_KINDS.filter((it) => node[it] !== undefined)) {
    const stalls = record(prefix + kind, node[kind]);
    STALL.check(`${prefix}${kind}.`, stalls);
    bytes += checkTally(`${prefix}${kind}.functions`, stalls.functions);
  }
  return bytes;
}

function checkTally(member: string, places: unknown = []): number {
  eachRecord(member, places, (place) => {
    checkPlace(place);
    amount('weight', place.weight);
  });
  return (places as unknown[]).length * PLACE_BYTES;
}

function checkPlace(place: Fields): void {
  for (const member of ['name', 'file']) text(member, place[member]);
  count('line', place.line);
}

/** Returns how many waits, lines and frames there are. */
function checkWaits(member: string, waits: unknown = []): number {
  let items = 0;
  eachRecord(member, waits, (wait) => {
    text('kind', wait.kind);
    text('peer', wait.peer ?? '');
    WAIT.check('', wait);
    eachRecord('lines', wait.lines ?? [], (line) => {
      text('file', line.file);
      count('line', line.line);
      LINE.check('', line);
      eachRecord('stacks', line.stacks ?? [], (stack) => {
        const { length } = list('frames', stack.frames, MAX_STACK_DEPTH / 2);
        eachRecord('frames', stack.frames, checkPlace);
        count('inLoop', stack.inLoop ?? 0);
        LINE.check('', stack);
        items += length;
      });
      items++;
    });
    items++;
  });
  return items;
}
