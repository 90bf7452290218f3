/** From a valid saved tree back to its nodes. */

import type { Rename } from '../core/routes.js';
import { saturate } from '../stats/arithmetic.js';
import { BYTE_FIGURES, CallTree } from './call-tree.js';
import { addBranch, classOf } from './classes.js';
import type { Symbols } from './code.js';
import { DUTY, LINE, NODE, STALL, WAIT } from './figures.js';
import { renamerOfHandlers } from './handlers.js';
import { TreeNode, type SlowestCall } from './node.js';
import type { SavedOpenCalls } from './open-calls.js';
import {
  saveTree,
  withNames,
  type SavedClass,
  type SavedDetails,
  type SavedNode,
  type SavedSlowest,
  type SavedTree,
} from './saved.js';
import { eachRow, type SavedStacks, type WithPositions } from './stack-rows.js';
import { isApplication, Stacks, type Place, type Weighed } from './stacks.js';
import { STALL_KINDS, Stalls } from './stalls.js';
import { LOOP, pathOfWaitStack, waitOf } from './wait.js';

export const loadTree = (saved: SavedTree, weight?: number): CallTree =>
  addTree(new CallTree(), saved, weight);

/** Its figures are multiplied by `weight`, so -1 takes them away. */
export const addTree = (tree: CallTree, saved: SavedTree, weight = 1): CallTree =>
  new Loader(tree, weight).add(saved);

/** A tree of frames, and what its handlers are called now. Their flat rows must follow. */
export interface Symbolicated {
  tree: SavedTree;
  rename: Rename;
}

export function withSymbols(saved: SavedTree, symbols: Symbols): Symbolicated {
  const { frames, files } = symbols;
  const rename = renamerOfHandlers(saved.code!, symbols);
  const tree = new Loader(new CallTree(), 1, frames).add({ ...withNames(saved, rename), files });
  return { tree: saveTree(tree), rename };
}

class Loader {
  /** For each position. */
  private readonly frames: (Place | null)[];

  constructor(
    private readonly tree: CallTree,
    private readonly weight: number,
    frames: Symbols['frames'] = [],
  ) {
    this.frames = frames.map((it) => it && tree.placeOf(it));
  }

  add(saved: SavedTree): CallTree {
    const { tree, weight } = this;
    const { root } = tree;
    const { outside, serving, duty } = saved;
    tree.hasBusy &&= outside.busy !== undefined;
    tree.hasWaits ||= outside.waits !== undefined;
    tree.hasDuty ||= duty !== undefined;
    NODE.add(root.values, NODE.load({ total: outside.total, busy: outside.busy }), weight);
    this.addDetails(root, outside);
    const nodes = this.addNodes(root, saved.nodes);
    for (const it of weight > 0 ? (saved.slowest ?? []) : [])
      nodes[it.node].offerSlowest(this.loadSlowest(it));
    for (const it of saved.classes ?? []) this.addClass(nodes[it.node], it);
    for (const it of saved.open ?? []) this.addOpen(it);
    if (duty) DUTY.add(tree.duty.values, DUTY.load(duty), weight);
    for (const port of serving ? [0, ...serving.ports, ...(serving.sockets ?? [])] : [])
      tree.addPort(port);
    if (serving) this.addTally(tree.startUp, serving.startUp, serving);
    tree.paused = saturate(tree.paused + weight * (saved.paused ?? 0));
    for (const file of saved.files ?? []) tree.addFile(file);
    this.addHotLines(saved);

    this.addStacks(saved, (node) => tree.stacksOf(nodes[node] ?? root));
    for (const figure of BYTE_FIGURES.filter((it) => saved[it])) {
      const table = tree.bytesOf(figure);
      this.addStacks(saved[figure]!, () => table);
    }
    return tree;
  }

  /** What is taken away is no longer in a class that has been dropped since. */
  private addClass(node: TreeNode, saved: SavedClass): void {
    const { tree, weight } = this;
    const its =
      weight > 0
        ? classOf(node, saved.from, tree.roomForClasses)
        : node.classes?.find(({ from }) => from === saved.from);
    if (!its) return;
    const [root] = this.addNodes(new TreeNode(node), saved.nodes);
    addBranch(its.root, root, its);
    its.seen += weight * saved.seen;
    this.addTally(its.functions, saved.functions, saved);
  }

  private addOpen(saved: SavedOpenCalls): void {
    const frames = saved.awaits ? this.pathOf(saved.awaits).filter(isApplication) : saved.frames;
    this.tree.open.add({ ...saved, frames }, saved, this.weight);
  }

  private addHotLines({ lines, code }: SavedTree): void {
    const { tree } = this;
    for (const it of lines ?? []) {
      const line = { name: it.does ?? '', file: it.file, line: it.at };
      const path = [it, line, it.callee ?? []].flat().map((place) => tree.placeOf(place));
      tree.lines.add(path, this.weight * it.weight);
    }
    eachRow(code?.lines, (_, indexes, weight) => {
      const path = this.pathOf(indexes);
      if (path.length === indexes.length) tree.lines.add(path, weight);
    });
  }

  private addStacks(saved: SavedStacks, tableOf: (node: number) => Stacks): void {
    const places = (saved.functions ?? []).map((place) => this.tree.placeOf(place));
    eachRow(saved.stacks, (node, indexes, weight) =>
      tableOf(node).add(
        indexes.map((it) => places[it]),
        this.weight * weight,
      ),
    );
    // Two functions of generated code may be one in the source.
    eachRow(saved.positions, (node, indexes, weight) =>
      tableOf(node).add(
        this.pathOf(indexes).filter((it, i, all) => it !== all[i - 1]),
        weight,
      ),
    );
  }

  private addNodes(root: TreeNode, saved: SavedNode[]): TreeNode[] {
    const { tree, weight } = this;
    const nodes: TreeNode[] = [];
    const room = root === tree.root ? tree.room : { left: Infinity };
    for (const it of saved) {
      const node = (nodes[it.parent] ?? root).nodeFor(it, room);
      nodes.push(node);
      NODE.add(node.values, NODE.load(it), weight);
      if (it.origins ?? it.positions)
        this.addTally((node.origins ??= new Stacks()), it.origins, it);
      this.addDetails(node, it);
    }
    return nodes;
  }

  private addDetails(node: TreeNode, saved: SavedDetails): void {
    const { tree, weight } = this;
    for (const it of saved.waits ?? []) {
      const wait = waitOf(node, it.kind, it.peer ?? undefined);
      WAIT.add(wait.values, WAIT.load(it), weight);
      for (const line of it.lines ?? []) {
        for (const waitStack of line.stacks ?? [{ ...line, frames: [] }]) {
          const path = pathOfWaitStack(waitStack).map((it) =>
            it === LOOP ? it : tree.placeOf(it),
          );
          wait.addLine(path, LINE.load(waitStack), weight);
        }
      }
      eachRow(it.positions, (table, indexes, value) =>
        wait.stacksOf(table + 1).add(this.pathOf(indexes), value),
      );
    }
    for (const kind of STALL_KINDS) {
      const part = saved[kind];
      if (!part) continue;
      const stalls = (node[kind] ??= new Stalls());
      STALL.add(stalls.values, STALL.load(part), weight);
      this.addTally(stalls.functions, part.functions, part);
    }
  }

  private addTally(stacks: Stacks, tally: Weighed[] = [], { positions }: WithPositions): Stacks {
    for (const it of tally) stacks.add([this.tree.placeOf(it)], this.weight * it.weight);
    eachRow(positions, (_, indexes, weight) => stacks.add(this.pathOf(indexes), weight));
    return stacks;
  }

  private loadSlowest(saved: SavedSlowest): SlowestCall {
    const { date, duration, nodes, functions } = saved;
    // One call's figures are never scaled.
    const loader = this.weight === 1 ? this : new Loader(this.tree, 1);
    const [root] = loader.addNodes(new TreeNode(nodes[0]), nodes);
    return {
      date,
      duration,
      root,
      left: 0,
      functions: loader.addTally(new Stacks(), functions, saved),
    };
  }

  private pathOf(positions: number[]): Place[] {
    const path: Place[] = [];
    for (const index of positions) if (this.frames[index]) path.push(this.frames[index]);
    return path;
  }
}
