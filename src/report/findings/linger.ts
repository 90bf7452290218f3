import { formatDuration } from '../../format/duration.js';
import { blameWaits, innermost } from '../blame/waits.js';
import { blameOf } from './evidence.js';
import type { Rule } from './finding.js';
import { ownWaitsOf } from './waits-of.js';

const LEAST_MS = 500;
const LEAST_SHARE = 0.1;

export const linger: Rule = {
  advice:
    'Clear a timeout when the work that it guards is done, or `unref` it. End pools and close connections when the program has finished with them.',
  find({ subject: { tree, wall } }) {
    const waitStacks = ownWaitsOf(tree.root).filter(({ lingered }) => lingered > 0);
    return blameWaits(waitStacks, innermost, 'lingered')
      .filter(({ lingered }) => lingered >= Math.max(LEAST_MS, LEAST_SHARE * wall))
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
