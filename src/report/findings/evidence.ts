/** What the rules know of a profile. */

import { formatDuration } from '../../format/duration.js';
import type { TreeNode } from '../../tree/node.js';
import type { Place } from '../../tree/stacks.js';
import { sumOf, titleOf } from '../branches.js';
import type { Subject } from '../view.js';
import { waitRowsOf, type WaitRow } from '../waiting.js';

/** Nothing that cost less is worth a finding. */
const LEAST_MS = 100;
const LEAST_IN_START_UP_MS = 1000;
const LEAST_SHARE = 0.03;

/** The time that is not due to others: they neither held the connection nor the thread. */
export const ownTimeOf = ({ time, queued, behind }: WaitRow): number =>
  Math.max(time - queued - behind, 0);

export const isRequestOut = (node: TreeNode): boolean => node.scope === 'http:client';

export const placeOf = ({ file, line }: Partial<Place> = {}): Pick<
  Partial<Place>,
  'file' | 'line'
> => (file ? { file, line } : {});

export const functionName = ({ name, line }: Place): string =>
  name !== '(anonymous)' ? name : line === 1 ? "a module's top level" : 'an anonymous function';

/** The same for the same line, whichever span it runs in. */
export const causeOfWait = ({ kind, peer, file, line }: WaitRow): string =>
  `${kind} ${peer} ${file} ${line}`;

/** Where most of a node's spans began. */
export const originOf = (node: TreeNode): Place | undefined => node.origins?.tally()[0];

export class Evidence {
  /** The root first. Requests that the run sent to itself are its load, and are left out. */
  readonly nodes: TreeNode[];
  readonly isServer: boolean;
  readonly hasLoad: boolean;
  /** The wall time that the tree covers. */
  readonly wall: number;
  private readonly waits = new Map<TreeNode, WaitRow[]>();
  /** The time of all spans, less what they lost to one another. */
  readonly whole: number;

  constructor(readonly subject: Subject) {
    const { root, ports } = subject.tree;
    this.wall = subject.wall * subject.tree.part;
    this.isServer = ports.size > 0;
    this.nodes = [...root.walk()].filter(
      (node) => !(node.depth === 1 && isRequestOut(node) && this.isServed(node.name)),
    );
    this.hasLoad = this.nodes.filter(({ depth }) => depth === 1).length < root.children.length;
    const spans = sumOf(this.nodes.slice(1), (node) => this.ownTimeIn(node));
    this.whole = spans + (this.isServer ? root.busy : root.total);
  }

  waitsOf(node: TreeNode): WaitRow[] {
    if (!this.waits.has(node)) this.waits.set(node, waitRowsOf(node));
    return this.waits.get(node)!;
  }

  /** Whether an address is that of a server in the same profile. */
  isServed(address = ''): boolean {
    const [, port] =
      /(?:^| )(?:localhost|127\.[\d.]+|0\.0\.0\.0|\[[\w:.]+\]):(\d+)$/.exec(address) ?? [];
    const { ports } = this.subject.tree;
    return port ? ports.has(Number(port)) : ports.has(address.replace(/^[A-Z-]+ /, ''));
  }

  /** A span's time without its children's, and without what it lost to others. */
  ownTimeIn(node: TreeNode): number {
    if (!node.parent) return node.total;
    const waits = this.waitsOf(node);
    const lost = sumOf(waits, (row) => row.time - ownTimeOf(row));
    // A span under way has no `self` yet.
    return Math.max(node.self - lost, node.busy + sumOf(waits, ownTimeOf));
  }

  /** The time outside any span counts as one call. */
  callsOf({ calls, running }: TreeNode): number {
    return calls + running || 1;
  }

  isStartUp({ early, calls }: TreeNode): boolean {
    return calls > 0 && early >= calls;
  }

  matters(ms: number, isStartUp = false, whole = this.whole): boolean {
    return isStartUp
      ? ms >= LEAST_IN_START_UP_MS
      : ms >= Math.max(LEAST_MS * this.subject.tree.part, LEAST_SHARE * whole);
  }

  /** The subject of a sentence. */
  nameOf(node: TreeNode, isStartUp = this.isStartUp(node)): string {
    const names = node.path.map(
      (it) => (['app', 'http'].includes(it.scope) && it.name) || titleOf(it),
    );
    const outside =
      this.subject.tree.hasSpans && !isStartUp ? 'code outside any span' : 'the program';
    const name = names.length > 3 ? `${names[0]} > … > ${names.at(-1)}` : names.join(' > ');
    if (isStartUp) return `During start-up, ${name || outside}`;
    return name || outside[0].toUpperCase() + outside.slice(1);
  }

  /** As in `40.0 ms a call, 9.80 s in all`. */
  costOf(ms: number, node: TreeNode): string {
    const calls = this.callsOf(node);
    return calls > 1
      ? `${formatDuration(ms / calls)} a call, ${formatDuration(ms)} in all`
      : formatDuration(ms);
  }
}
