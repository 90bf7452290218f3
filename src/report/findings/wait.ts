import { formatBytes } from '../../format/number.js';
import { callerIn } from '../blame/waits.js';
import { largestOf } from '../grouping.js';
import { BULKY_BYTES, FEW, LARGE, NOTICEABLE_MS } from '../thresholds.js';
import { objectOf, oftenOf } from '../waiting.js';
import { blameOf, causeOfWaits } from './evidence.js';
import type { Rule } from './finding.js';
import { isRequestOut } from './waits-of.js';

const FOR_FILES =
  'If the contents stay the same, read them once and keep them. If a loop goes through files one after another, start several at once with `Promise.all`. One `readFile` is about four waits: open, size, read and close.';

export const wait: Rule = {
  advice:
    'If the answer is the same each time, ask once and keep it. Otherwise make what it waits for faster (for a query, look at its plan and its indexes), ask for less, or start it earlier, beside other work.',
  explainWait({ node, waits, time, gain, calls }, evidence) {
    if (gain === 0) return undefined;
    const { count, bytes, reached } = waits;
    const { times, among } = oftenOf(waits, node);
    const size = bytes >= BULKY_BYTES * count && `with ${formatBytes(bytes / count)} each time`;
    const always = !times && calls >= FEW && reached >= (1 - LARGE) * node.calls && 'in every call';
    const what = [objectOf(waits), size, among || always].filter(Boolean).join(', ');
    // A loop is not to blame for a query that is slow each time.
    const chief = largestOf(waits.waitStacks, (it) => it.time);
    const isEachSlow =
      waits.kind === 'socket' && !isRequestOut(chief.node) && gain >= NOTICEABLE_MS * count;
    return {
      kind: 'wait',
      text: `${evidence.nameOf(node)} waits${times && ` ${times}`} for ${what}: ${evidence.partOf(time, node, waits)}`,
      time,
      cost: evidence.costToRun(gain, node),
      node,
      ...blameOf(waits),
      ...(isEachSlow && { place: waits.stack[callerIn(node)(chief)] }),
      cause: causeOfWaits(waits),
      advice: waits.kind === 'file' ? FOR_FILES : undefined,
      about: waits.waitStacks,
    };
  },
};
