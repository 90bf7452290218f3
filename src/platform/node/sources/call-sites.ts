/** Takes stack traces of the application's lines. */

import type { Frame } from '../../place.js';
import { builtin } from '../realm/builtin.js';
import type { Frames } from './frames.js';

/** Under a library's own calls, the application's line can be some way down, and under `fetch` far down. */
const FRAMES = 24;
const MANY_FRAMES = 80;

/** A realm of our own has its own `Error`, so the program's settings of it are neither used nor changed. */
const CAPTURE = `Error.prepareStackTrace = (_, frames) => frames;
  (above, limit) => { const holder = {}; Error.stackTraceLimit = limit; Error.captureStackTrace(holder, above); return holder.stack; }`;

/** By this name, CPU samples know the script for ours. */
const SCRIPT = '/tickmark/dist/capture.js';

/** The function gives the outermost line first, and leaves out the frames from `above` inwards. */
export function callSitesOf(
  frames: Frames,
): (above: unknown, isDeep: boolean) => Frame[] | undefined {
  const capture: (above: unknown, limit: number) => NodeJS.CallSite[] = builtin(
    'vm',
  ).runInNewContext(CAPTURE, {}, SCRIPT);
  return (above, isDeep) => {
    const sites = capture(above, isDeep ? MANY_FRAMES : FRAMES);
    const lines: Frame[] = [];
    for (let at = sites.length - 1; at >= 0; at--) {
      const site = sites[at];
      const url = site.getFileName();
      if (!url || frames.roleOf(url) !== 'application') continue;
      const line = frames.lineAt(url, site.getLineNumber()! - 1, site.getColumnNumber()! - 1);
      if (line) lines[lines.length] = line;
    }
    return lines.length > 0 ? lines : undefined;
  };
}
