import { formatDuration } from '../../format/duration.js';
import { blameWaits, innermost } from '../blame/waits.js';
import { LARGE, LINGER_MS } from '../thresholds.js';
import { blameOf } from './evidence.js';
import type { Rule } from './finding.js';
import { ownWaitsOf } from './waits-of.js';

export const linger: Rule = {
  advice:
    'Clear a timeout when the work that it guards is done, or `unref` it. End pools and close connections when the program has finished with them.',
  find({ subject: { tree, wall } }) {
    const waitStacks = ownWaitsOf(tree.root).filter(({ lingered }) => lingered > 0);
    return blameWaits(waitStacks, innermost, 'lingered')
      .filter(({ lingered }) => lingered >= Math.max(LINGER_MS, LARGE * wall))
      .map((waits) => {
        const { kind, peer, lingered, place } = waits;
        const what = kind === 'timer' ? 'a timer' : `a connection to ${peer ?? 'a peer'}`;
        return {
          kind: 'linger',
          text: `The work was over, but ${what}${place ? ' that stems from this line' : ''} kept the process alive for ${formatDuration(lingered)}`,
          time: lingered,
          ...blameOf(waits),
          cause: `linger ${kind}`,
        };
      });
  },
};
