/** Takes stack traces of the application's lines. */

import type { LineFrame, StackTrace, TakeTrace } from '../../stack-trace.js';
import { captureCallSites, prepareCapture } from '../realm/stack.js';
import type { Frames } from './frames.js';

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

export function callSitesOf(frames: Frames): TakeTrace {
  prepareCapture();
  return (above, isDeep) => traceOf(captureCallSites(above, isDeep ? MANY_FRAMES : FRAMES), frames);
}

/** Nothing if it has no line of the application's. */
function traceOf(sites: NodeJS.CallSite[], frames: Frames): StackTrace | undefined {
  const lines: LineFrame[] = [];
  let awaiting = 0;
  let forEach = -1;
  let isDirect = false;
  let isCalledBack = false;
  let combinator: StackTrace['combinator'];
  for (let at = sites.length - 1; at >= 0; at--) {
    const site = sites[at];
    const url = site.getFileName();
    if (!url) {
      const name = site.getFunctionName();
      if (ITERATING.has(name)) forEach = lines.length;
      // It is calling `then`.
      if (at === 1 && !site.isAsync()) combinator = COMBINATORS.get(name);
      continue;
    }
    const role = frames.roleOf(url);
    if (role === 'library' && lines.length === awaiting && !site.isAsync()) isCalledBack = true;
    if (role === 'application' || role === 'library') isDirect = role === 'application';
    const line = role === 'application' && frames.lineAt(url, site);
    if (!line) continue;
    lines[lines.length] = line;
    if (site.isAsync()) awaiting++;
  }
  if (lines.length === 0) return undefined;
  if (forEach === lines.length) forEach = -1;
  return { lines, awaiting, forEach, isCalledBack, isDirect, combinator };
}
