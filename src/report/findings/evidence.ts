/** What the rules know of a profile. */

import type { Named } from '../../core/nesting.js';
import { formatDuration } from '../../format/duration.js';
import { keyOfEntry, statsOf } from '../../stats/entry.js';
import { isHandler } from '../../tree/handlers.js';
import { BETWEEN_BURSTS, isSameName, TreeNode } from '../../tree/node.js';
import type { Place } from '../../tree/stacks.js';
import { keyOfLine, type Blame } from '../blame/blame.js';
import type { BlamedWork } from '../blame/work.js';
import { countOfCalls, rootOf, sumOf, titleOf } from '../branches.js';
import { wholeOf } from '../parts.js';
import { LARGE, LEAST_MS, LONG_MS, MOST, NOTICEABLE_MS, SMALL } from '../thresholds.js';
import type { Subject } from '../view.js';
import { reachOf, type Placed, type WaitStack } from '../waiting.js';
import {
  isRequestOut,
  ownTimeOf,
  ownWaitsOf,
  waitsWithRequestsOf,
  type NodeWaitStack,
} from './waits-of.js';

const functionName = ({ name, line }: Place): string =>
  name !== '(anonymous)' ? name : line === 1 ? "a module's top level" : 'an anonymous function';

/** As in `in validate, mostly in a regular expression`. */
export function whereItWorks(within: Place, { does }: BlamedWork): string {
  if (within.name.endsWith('()')) return `in the blocking call ${within.name.slice(0, -2)}`;
  if (does === undefined) return `in ${functionName(within)}`;
  return within.name === '(anonymous)' ? `in ${does}` : `in ${within.name}, mostly in ${does}`;
}

export const blameOf = ({ place, stack, package: its }: Blame): Blame => ({
  place,
  stack,
  package: its,
});

/** The same for the same place, whichever span it runs in. */
export const causeOfWaits = ({
  kind,
  peer,
  place,
}: Pick<WaitStack, 'kind' | 'peer'> & Blame): string =>
  `${kind} ${peer} ${place && keyOfLine(place)}`;

export const isNamed = ({ scope, name }: TreeNode, text: string): boolean =>
  [name, `${scope} ${name}`, `${scope}/${name}`].includes(text);

const UNNAMED = 'the handler at ';

/** A handler goes by the name of its function, as a finding has a file and line of its own. */
function shortTitleOf(it: Named): string {
  if (!isHandler(it)) return (['app', 'http'].includes(it.scope) && it.name) || titleOf(it);
  const space = it.name.indexOf(' ');
  return space > 0 && !it.name.slice(0, space).includes('/')
    ? it.name.slice(0, space)
    : UNNAMED + it.name;
}

export class Evidence {
  /** The root first. Requests that the run sent to itself are its load, and are left out, as is what is ignored. */
  readonly nodes: TreeNode[];
  /** Those of them that are no requests to others, whose waits are their senders'. */
  readonly senders: TreeNode[];
  readonly isServer: boolean;
  readonly hasHandlers: boolean;
  readonly wall: number;
  private readonly included: Set<TreeNode>;
  /** The time of all spans, less what they lost to one another. */
  readonly whole: number;

  constructor(
    readonly subject: Subject,
    private readonly ignored: readonly string[] = [],
  ) {
    const { root, ports } = subject.tree;
    const below = (node: TreeNode): TreeNode[] =>
      this.isLoad(node) || this.isIgnored(node) ? [] : [node, ...node.children.flatMap(below)];
    this.wall = subject.wall;
    this.isServer = ports.size > 0;
    this.hasHandlers = subject.tree.hasHandlers;
    const spans = root.children.flatMap(below);
    this.nodes = this.isIgnored(root) ? spans : [root, ...spans];
    this.senders = this.nodes.filter((it) => !isRequestOut(it));
    this.included = new Set(this.nodes);
    this.whole =
      sumOf(spans, (it) => this.ownTimeIn(it)) + (this.isServer ? root.busy : this.ownTimeIn(root));
  }

  isIgnored(node: TreeNode): boolean {
    return this.ignored.some((it) => isNamed(node, it));
  }

  /** Whether the code outside any span, or a handler, sends requests to a server in the same profile. */
  sendsLoad(node: TreeNode): boolean {
    if (node.parent && !isHandler(node)) return false;
    return (
      node.children.some((it) => this.isLoad(it)) ||
      ownWaitsOf(node).some((it) => this.isServed(it.peer))
    );
  }

  /** Leaves out the waits of a server for work to come, of its load, and of ignored spans. */
  toJudge(waitStacks: NodeWaitStack[]): NodeWaitStack[] {
    return waitStacks.filter(({ node, peer, frames, time, awaited }) => {
      if (!this.included.has(node)) return false;
      // Only a request may blame a server in the same profile, as anything else may be its load.
      if (this.isServed(peer) && rootOf(node).scope !== 'http') return false;
      if (this.isLifelong(rootOf(node))) return false;
      const isIdle = this.isServer || (this.hasHandlers && awaited < MOST * time);
      return node.parent !== undefined || (!isIdle && frames.length > 0);
    });
  }

  /** Whether an address is that of a server in the same profile. */
  isServed(address = ''): boolean {
    const [, port] =
      /(?:^| )(?:localhost|127\.[\d.]+|0\.0\.0\.0|\[[\w:.]+\]):(\d+)$/.exec(address) ?? [];
    const { ports } = this.subject.tree;
    return port ? ports.has(Number(port)) : ports.has(address.replace(/^[A-Z-]+ /, ''));
  }

  /** Whether code that serves no request talks to a server in its own thread, as a script that drives it does. */
  drives(node: TreeNode, peer: string | undefined): boolean {
    const isOwn = ({ waits = [] }: TreeNode): boolean =>
      waits.some((it) => it.peer === peer && it.ownServer > 0);
    return rootOf(node).scope !== 'http' && [...this.subject.tree.root.walk()].some(isOwn);
  }

  /** A span's time without its children's, and without what it lost to others. */
  ownTimeIn(node: TreeNode): number {
    const waits = ownWaitsOf(node);
    if (this.isLifelong(node)) return node.busy;
    if (!node.parent && this.hasHandlers) return node.busy + sumOf(waits, ({ awaited }) => awaited);
    // A launcher waits while its children work, and both are outside any span.
    if (!node.parent) return Math.min(node.total, Math.max(this.wall, node.busy));
    const lost = sumOf(waits, (row) => row.time - ownTimeOf(row));
    // A span under way has no `self` yet.
    return Math.max(node.self - lost, node.busy + sumOf(waits, ownTimeOf));
  }

  /** The root span of a name. One that the tree has not recorded is empty. */
  nodeNamed(name: Named): TreeNode {
    const { root } = this.subject.tree;
    return root.childNamed(name) ?? new TreeNode(name, root);
  }

  isStartUp({ early, calls }: TreeNode): boolean {
    return calls > 0 && early >= calls;
  }

  /** The one test of a cost: whether it is a large part of the run's time, or of a call's. */
  matters(ms: number, node: TreeNode, of: 'work' | 'wait', calls = countOfCalls(node)): boolean {
    if (this.isStartUp(node)) return this.mattersAtStart(ms);
    if (ms < LEAST_MS) return false;
    // Of a synchronous handler, as of the time outside any span, there are only samples. A service is mostly idle there.
    if (!node.parent || node.calls + node.running === 0) {
      const isIdle = this.isServer || (this.hasHandlers && of === 'work');
      return ms >= LARGE * (isIdle ? this.wall : Math.min(this.whole, this.timeOfCalls(node)));
    }
    // Waits overlap, but there is only one thread to work on.
    const run = of === 'work' ? Math.min(this.whole, this.wall) : this.whole;
    const isNoticed = countOfCalls(node) > 1 && ms >= NOTICEABLE_MS * calls;
    return ms >= LARGE * Math.min(run, this.timeOfCalls(node)) && (isNoticed || ms >= SMALL * run);
  }

  mattersAtStart(ms: number): boolean {
    return ms >= LONG_MS;
  }

  /** Its own time, and that of the requests which it sends. */
  private timeOfCalls(node: TreeNode): number {
    const requests = this.toJudge(waitsWithRequestsOf(node)).filter((it) => it.node !== node);
    return this.ownTimeIn(node) + this.delayBy(requests, node);
  }

  /** Of all calls of its name, also those that the tree has not recorded. */
  statsOf({ scope, name }: Named): ReturnType<typeof statsOf> | undefined {
    const key = keyOfEntry({ scope, name, kind: 'time' });
    const row = this.subject.entries.find((it) => keyOfEntry(it) === key);
    return row?.kind === 'time' ? statsOf(row) : undefined;
  }

  /** A span's name within a sentence. */
  titleOf(node: TreeNode): string {
    const names = node.path.map(shortTitleOf);
    return names.length > 3 ? `${names[0]} > … > ${names.at(-1)}` : names.join(' > ');
  }

  /** The subject of a sentence. */
  nameOf(node: TreeNode, isStartUp = this.isStartUp(node)): string {
    if (isSameName(rootOf(node), BETWEEN_BURSTS)) return 'Code that ran between bursts';
    const outside =
      this.subject.tree.hasSpans && !isStartUp ? 'code outside any span' : 'the program';
    const name = this.titleOf(node) || outside;
    if (isStartUp) return `During start-up, ${name}`;
    return name === outside || name.startsWith(UNNAMED)
      ? name[0].toUpperCase() + name.slice(1)
      : name;
  }

  /** As in `40.0 ms a call, 9.80 s in all`. */
  costOf(ms: number, node: TreeNode): string {
    const calls = countOfCalls(node);
    return calls > 1
      ? `${formatDuration(ms / calls)} a call, ${formatDuration(ms)} in all`
      : formatDuration(ms);
  }

  /** As in `62.0 ms of its 70.0 ms`, for a mean call. If only some calls reach the waits, for one of those. */
  partOf(ms: number, node: TreeNode, waits: Placed = { waitStacks: [] }): string {
    const { calls, part } = reachOf(waits, node);
    if (part < 1) return `${formatDuration(ms / calls)} in each of those`;
    const whole = Math.max(this.totalOf(node), ms);
    return `${formatDuration(ms / calls)} of its ${formatDuration(whole / calls)}`;
  }

  /** The time outside any span includes the requests that are sent there. */
  totalOf(node: TreeNode): number {
    return node.parent ? wholeOf(node) : this.wall;
  }

  /** For how long some waits kept a node's calls waiting. The waits of its children may overlap. */
  delayBy(waitStacks: NodeWaitStack[], node: TreeNode): number {
    const own = sumOf(waitStacks, (it) => (it.node === node ? it.time : 0));
    const below = waitStacks.filter((it) => it.node !== node);
    const alone = sumOf(below, ({ time, shared }) => time - shared);
    const covered = node.parent ? node.total - node.self : this.wall - node.total;
    const times = sumOf(node.children, ({ total }) => total);
    const part = times > 0 && covered > 0 ? Math.min(covered / times, 1) : 1;
    return own + alone + part * sumOf(below, ({ shared }) => shared);
  }

  /** What some milliseconds of a node's cost the run, where many of its calls are under way at once. */
  costToRun(ms: number, node: TreeNode): number {
    return ms / Math.max(wholeOf(rootOf(node)) / this.wall || 1, 1);
  }

  /** Whether it is a handler in which a service spends its life, such as the callback of `listen`. */
  isLifelong(node: TreeNode): boolean {
    if (!isHandler(node) || countOfCalls(node) > 1 || wholeOf(node) < MOST * this.wall)
      return false;
    return this.isServer || node.parent!.children.some((it) => isHandler(it) && it.calls > 1);
  }

  /** Whether its calls are requests that the run sent to itself. */
  isLoad(node: TreeNode): boolean {
    const isOutside = node.depth === 1 || (node.depth === 2 && isHandler(node.parent!));
    return isOutside && isRequestOut(node) && this.isServed(node.name);
  }
}
