/** Finds each span its parent and its node. */

import { uninterrupted } from '#platform/interrupts';
import { clock, elapsed, type Clock } from '../../core/clock.js';
import type { Arrival, Branch, Named, TreeRecorder, Reach } from '../../core/nesting.js';
import { CallTree, RECORDING_LIMITS } from '../call-tree.js';
import { isSameName, TreeNode } from '../node.js';
import { saveTree, type SavedTree } from '../saved.js';
import { OpenBranch } from './branch.js';
import { Flow } from './flow.js';
import { Frame } from './frame.js';
import { ParentGuesses } from './parent-guesses.js';

/** Past this many frames, a recursive span no longer keeps those of its kind alive. */
const MAX_CHAIN = 256;
const MAX_SHORTCUTS = 256;

export class LiveTreeRecorder implements TreeRecorder {
  readonly tree = new CallTree(RECORDING_LIMITS);
  private readonly root = new Frame(this.tree.root, clock);
  readonly flow = new Flow(this.root);
  /** Folds the CPU samples so far into the tree. */
  flushSamples: (() => void) | undefined = undefined;
  private readonly arrivals = new Set<TreeNode>();
  /** When the figures were last brought up to date. NaN while it is stopped. */
  private settled = NaN;

  /** Returns what this runtime lacks. */
  start(): string[] {
    this.settled = clock.now();
    this.root.takeCovered(this.settled);
    const missing = this.flow.start(this.settled);
    this.tree.hasBusy = !missing.includes('busy');
    return missing;
  }

  /** Returns what this runtime lacks. */
  recordWaits(isWanted: boolean): string[] {
    if (!this.flow.recordWaits(isWanted)) return ['waits'];
    this.tree.hasWaits = true;
    return [];
  }

  stop(): void {
    this.settle();
    this.settled = NaN;
    this.flow.stop();
  }

  open(span: Named, begin: number, by: Clock, reach: Reach): Branch {
    const context = this.flow.current;
    const innermost = context.nearestOpen();
    const parent = reach === 'call' ? innermost : this.likelyParent(innermost, span, reach);
    const node = this.nodeFor(parent.node.live, span);
    const same = node.running > 0 ? parent.find(node) : undefined;
    const up = same !== undefined && parent.chain >= MAX_CHAIN ? same.up : parent;
    const frame = new Frame(node, by, up);
    if (parent !== innermost && reach === 'onward') this.noteOutside(innermost, parent, node);
    if (parent.guesswork !== undefined) this.noteInside(context, parent, frame);
    if (reach !== 'call') frame.guesswork = new ParentGuesses(this.flow.run);
    return new OpenBranch(this.flow, this.root, frame, parent, same === undefined).begin(
      begin,
      span,
    );
  }

  arrive(placeholder: Named, begin: number, ownsCaller: boolean, likeness: () => string): Arrival {
    const { flow, root, tree, arrivals } = this;
    const node = new TreeNode(placeholder, tree.root, true);
    const branch = new OpenBranch(flow, root, new Frame(node, clock, root), root, true);
    arrivals.add(node);
    branch.begin(begin, flow.waits && likeness());
    if (ownsCaller) flow.keep();
    return {
      end: (begin, end, name) =>
        uninterrupted(() => {
          branch.end(begin, end);
          arrivals.delete(node);
          tree.graft(node, this.nodeFor(tree.root, name));
        }),
    };
  }

  rename(nameOf: (root: Named) => string): void {
    const { root } = this.tree;
    uninterrupted(() => {
      for (const [key, node] of [...root.children]) {
        const name = nameOf(node);
        if (name === node.name) continue;
        root.children.delete(key);
        this.tree.graft(node, this.tree.nodeFor(root, { scope: node.scope, name }));
      }
      root.shortcuts = undefined;
    });
  }

  get isSampling(): boolean {
    return this.flushSamples !== undefined;
  }

  save(takeSamples: boolean): SavedTree {
    this.settle(takeSamples);
    const saved = saveTree(this.tree, [...this.arrivals]);
    const time = this.flow.waits?.pendingOutside ?? 0;
    // What will end it is not known yet.
    if (time > 0)
      (saved.outside.waits ??= []).push({ kind: 'other', count: 0, time, queued: 0, behind: 0 });
    return saved;
  }

  forget(scope?: string): void {
    this.settle();
    this.drain(scope);
  }

  drain(scope?: string): void {
    uninterrupted(() => {
      if (scope === undefined && this.root.waiter) this.root.waiter.pending = 0;
      for (const node of [this.tree.root, ...this.arrivals]) this.tree.clear(scope, node);
    });
  }

  private settle(takeSamples = true): void {
    if (Number.isNaN(this.settled)) return;
    const flush = (): void => void (takeSamples && this.flushSamples?.());
    if (this.flow.waits) this.flow.waits.settleAround(flush);
    else flush();
    const now = clock.now();
    this.flow.settle(now);
    this.tree.root.total += Math.max(elapsed(this.settled, now) - this.root.takeCovered(now), 0);
    this.settled = now;
  }

  private likelyParent(frame: Frame, span: Named, reach: Reach): Frame {
    for (; frame.guesswork !== undefined; frame = frame.up.nearestOpen()) {
      const { guesswork } = frame;
      const sameName = isSameName(frame.node, span);
      if (sameName && reach === 'beside') continue;
      if (guesswork.run !== this.flow.run || !guesswork.seemsToHaveReturned(sameName)) break;
    }
    return frame;
  }

  private noteOutside(passed: Frame, parent: Frame, node: TreeNode): void {
    for (; passed !== parent; passed = passed.up.nearestOpen()) {
      passed.guesswork!.note(node, passed.guesswork!.nextStep(), false);
    }
  }

  private noteInside(context: Frame, parent: Frame, frame: Frame): void {
    const guesswork = parent.guesswork!;
    frame.step = guesswork.run === this.flow.run ? guesswork.nextStep() : context.stepIn(parent);
    guesswork.note(frame.node, frame.step, true);
  }

  private nodeFor(parent: TreeNode, span: Named): TreeNode {
    return parent.shortcuts?.get(span) ?? this.lookUp(parent, span);
  }

  private lookUp(parent: TreeNode, span: Named): TreeNode {
    const node = this.tree.nodeFor(parent, span);
    if (parent.provisional) return node;
    const shortcuts = (parent.shortcuts ??= new Map());
    if (shortcuts.size < MAX_SHORTCUTS) shortcuts.set(span, node);
    return node;
  }
}
