/** Takes stack traces of the application's lines. */

import { captureCallSites, prepareCapture } from '#platform/realm/stack';
import type { LineFrame, StackTrace, TakeTrace } from '../../platform/stack-trace.js';
import type { Positions } from '../positions.js';

/** Under a library's own calls, the application's line can be some way down, and under `fetch` far down. */
const FRAMES = 24;
const MANY_FRAMES = 80;

const ITERATING = new Set<unknown>(['map', 'flatMap', 'forEach', 'from']);
const COMBINATORS = new Map<unknown, StackTrace['combinator']>([
  ['all', 'all'],
  ['allSettled', 'all'],
  ['race', 'race'],
  ['any', 'race'],
]);

/** The functions of TypeScript's, esbuild's and Babel's helpers for async functions. */
const RESUMING = new Set<unknown>(['fulfilled', 'rejected', '_next', '_throw']);
const AWAITING = new Set<unknown>(['step', 'asyncGeneratorStep']);

export function callSitesOf(positions: Positions): TakeTrace {
  prepareCapture();
  return (above, isDeep) =>
    traceOf(captureCallSites(above, isDeep ? MANY_FRAMES : FRAMES), positions);
}

/** How many of the outermost lines only resume an async function. Without them, it is as if V8 had resumed it. */
function linesOfHelper(lines: LineFrame[]): number {
  if (!RESUMING.has(lines[0]?.within?.name)) return 0;
  const driver = lines.slice(0, 3).findIndex(({ within }) => AWAITING.has(within?.name));
  return Math.min(Math.max(driver, 0) + 1, lines.length - 1);
}

/** Nothing if it says nothing of the application. */
function traceOf(sites: NodeJS.CallSite[], positions: Positions): StackTrace | undefined {
  const lines: LineFrame[] = [];
  let awaiting = 0;
  let forEach = -1;
  let isDirect = false;
  let isCalledBack = false;
  let isAwaitOfHelper = false;
  let combinator: StackTrace['combinator'];
  for (let at = sites.length - 1; at >= 0; at--) {
    const site = sites[at];
    const url = site.getScriptNameOrSourceURL();
    if (!url) {
      const name = site.getFunctionName();
      if (ITERATING.has(name)) forEach = lines.length;
      if (at === 0 && name === 'then') isAwaitOfHelper = AWAITING.has(sites[1]?.getFunctionName());
      // It is calling `then`.
      if (at === 1 && !site.isAsync()) combinator = COMBINATORS.get(name);
      continue;
    }
    const role = positions.roleOf(url);
    if (role === 'library' && lines.length === awaiting && !site.isAsync()) isCalledBack = true;
    if (role === 'application' || role === 'library') isDirect = role === 'application';
    const line = role === 'application' && positions.lineAt(url, site);
    if (!line) continue;
    lines[lines.length] = line;
    if (site.isAsync()) awaiting++;
  }
  if (lines.length === 0 && !isAwaitOfHelper) return undefined;
  if (forEach === lines.length) forEach = -1;
  const dropped = lines.splice(0, linesOfHelper(lines)).length;
  if (forEach >= 0) forEach = Math.max(forEach - dropped, 0);
  return { lines, awaiting, forEach, isCalledBack, isDirect, isAwaitOfHelper, combinator };
}
