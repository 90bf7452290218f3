/**
 * Looks at the stack on which a promise is made, for a handler: a function of the application's that a package
 * or Node has called, with no other code of the application's beneath it.
 */

import { captureCallSites } from '#platform/realm/stack';
import type { Position, Positions } from '../positions.js';

/** Each frame costs time. A stack that fills one limit is taken again with the next. */
const FRAMES = 24;
const MANY_FRAMES = 100;
const LIMITS = [4, MANY_FRAMES];
/** Babel's helper for async functions is three frames deep when it calls this. */
const BABEL_STEP = '_next';

export interface Sighting {
  handler: Position;
  /** Whether the promise is the handler's own, which an async function makes before its first statement. */
  isAsync: boolean;
  /** Where in its code the handler is. */
  offset: number;
  /** The same for the same frames above the handler, unless a method such as `map` is among them. */
  signature: number;
  /** If the handler is only a compiler's wrapper, the function that a person wrote. */
  wrapped: Position | undefined;
}

/** What runs where there is no handler: packages and Node alone, or the application's own flow. */
export type Other = 'library' | 'application';

export class HandlerSites {
  constructor(private readonly positions: Positions) {}

  /** Our frames end with `hook`. */
  look(hook: unknown): Sighting | Other {
    let sites = captureCallSites(hook, FRAMES);
    if (sites.length >= FRAMES) sites = captureCallSites(hook, MANY_FRAMES);
    let at = sites.length - 1;
    while (at >= 0 && this.roleOf(sites[at]) !== 'application') at--;
    if (at < 0) return 'library';
    const site = sites[at];
    const caller = sites[at + 1];
    const isCalled = sites.length < MANY_FRAMES && caller !== undefined && this.isCaller(caller);
    const handler = isCalled && !isTopLevel(site) && this.functionOf(site);
    if (!handler) return 'application';
    let signature = 0;
    for (let i = 0; i < at; i++)
      signature = (Math.imul(signature, 31) + sites[i].getPosition()) % 2 ** 30;
    return {
      handler,
      isAsync: at === 0,
      offset: site.getPosition(),
      signature: sites.slice(1, at).some(isIterating) ? NaN : signature,
      wrapped:
        sites[at - 3]?.getFunctionName() === BABEL_STEP
          ? this.functionOf(sites[at - 6])
          : undefined,
    };
  }

  /** How many frames are above a function that is running, or -1 if it is not. */
  depthOf(handler: Position, hook: unknown): number {
    for (const limit of LIMITS) {
      const sites = captureCallSites(hook, limit);
      const depth = sites.findIndex((it) => !it.isAsync() && this.functionOf(it) === handler);
      if (depth >= 0 || sites.length < limit) return depth;
    }
    return -1;
  }

  /** A function that a promise, a tick or a loader runs only carries on from other code. */
  private isCaller(site: NodeJS.CallSite): boolean {
    const url = site.getScriptNameOrSourceURL();
    if (!url || site.isAsync()) return false;
    const role = this.positions.roleOf(url);
    return role === 'library' || role === 'runtime' || url === 'node:internal/timers';
  }

  private roleOf(site: NodeJS.CallSite | undefined): string {
    return this.positions.roleOf(site?.getScriptNameOrSourceURL() ?? '');
  }

  private functionOf(site: NodeJS.CallSite | undefined): Position | undefined {
    return this.roleOf(site) === 'application' ? this.positions.functionOf(site!) : undefined;
  }
}

const isIterating = (site: NodeJS.CallSite): boolean =>
  !site.getScriptNameOrSourceURL() && site.getTypeName() === 'Array';

/** A test runner wraps each module in a function of its own. */
const isTopLevel = (site: NodeJS.CallSite): boolean =>
  (site.getEnclosingLineNumber() ?? 1) <= 1 &&
  ((site.getEnclosingColumnNumber() ?? 1) <= 1 || site.getFunctionName() === 'Object.<anonymous>');
