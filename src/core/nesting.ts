/** How spans reach the call tree, of which the core knows nothing. */

import type { Clock } from './clock.js';
import { shared } from '../platform/shared.js';

export interface Named {
  readonly scope: string;
  readonly name: string;
}

/**
 * How far a span reaches. `call`: until `leave`, when its function returns. `onward`: for all we
 * know, over whatever follows. `beside`: the same, but never over another span of its name.
 */
export type Reach = 'call' | 'onward' | 'beside';

/** A span's place in the tree. From its opening, it is the parent of the spans that begin. */
export interface Branch {
  leave(): void;
  /** Runs more of the span's own work, such as a generator's step. */
  within<Result>(work: () => Result): Result;
  /** Its true name has come to light. */
  rename(name: Named): void;
  end(begin: number, end: number): void;
  drop(): void;
}

export interface RequestDetails {
  /** A text that requests of one kind are likely to have in common. */
  kind(): string;
  /** Whether its response has begun to go out. */
  isFlowing(): boolean;
}

/** A request that has had no answer, under as much of its name as is known. */
export interface OpenRequest extends Named {
  begin: number;
  /** Unless a duty has left it out. */
  branch: Branch | undefined;
  isFlowing: boolean;
}

export interface TreeRecorder {
  /** Whether the CPU is being sampled too. */
  readonly isSampling: boolean;
  /** Whether half of the nodes that the tree may have are in use. */
  readonly isCrowded: boolean;
  /** About how much memory it takes. */
  readonly bytes: { heap: number; external: number };
  open(span: Named, begin: number, clock: Clock, reach: Reach): Branch;
  /**
   * For work that comes from outside, such as a request, and that gets its name at its end.
   * `ownsCaller`: whatever is calling now, such as a parser, serves this work alone until the next arrives.
   */
  arrive(begin: number, ownsCaller: boolean, details: RequestDetails): Branch;
  /** With a duty: whether the calls that begin now are not recorded. */
  readonly isSkipping: boolean;
  /** Records the call that `begin` begins all the same, if the budget allows. Else it does not call that. */
  extra(begin: () => Branch | undefined): Branch | undefined;
  /** A request has begun or ended, so no stall is under way. */
  beat(now: number): void;
  /** Its connection has closed. This comes before the end of its branch. */
  abandon(request: OpenRequest, now: number): void;
  /** Requests come in on this port, or on the socket with this path. */
  serveAt(port: number | string): void;
  /** Joins the roots that get one name. */
  rename(nameOf: (root: Named) => string): void;
  /** The tree so far, with positions, as a profile holds it. */
  save(withSamples: boolean): unknown;
  /** The slowest call of each root since this was last asked. */
  takeRecent(): unknown[];
  /** What was saved, with the author's files and lines. It waits for another process to read them. */
  symbolicate(saved: unknown): unknown;
  /** Keeps work of ours out of the figures of the spans that it interrupts. */
  asOverhead<Result>(work: () => Result): Result;
  /** Forgets the figures of one scope, or all. */
  forget(scope?: string): void;
  /** Forgets what was last saved, and nothing since. */
  drain(): void;
}

export interface Nesting {
  /** Set while spans are nested. */
  active: TreeRecorder | undefined;
  /** Set from the first start on, as the figures outlive a stop. */
  recorded: TreeRecorder | undefined;
  /** The requests that are being served, nested or not. */
  requests: number;
  listRequests: (() => OpenRequest[]) | undefined;
}

const newNesting = (): Nesting => ({
  active: undefined,
  recorded: undefined,
  requests: 0,
  listRequests: undefined,
});

export const nesting = shared('nesting', newNesting);

/** For private instruments, which stay out of the tree. */
export const NO_NESTING = newNesting();
