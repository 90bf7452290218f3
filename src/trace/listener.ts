import { clock, type Clock } from '../core/clock.js';
import { Series, type Attachment } from '../core/series.js';
import type { Listener } from '../core/tap.js';
import { labelId } from './labels.js';
import type { Ring } from './ring.js';
import { writeUserTiming } from './user-timing.js';

interface TracedName extends Attachment {
  readonly label: number;
  toUserTiming: boolean;
}

const tracedNameOf = Series.attach('trace', ({ scope, name }): TracedName => ({
  label: labelId('X', scope, name),
  toUserTiming: true,
}));

/** For spans that came from the runtime's own timeline. */
export function keepFromUserTiming(series: Series): void {
  tracedNameOf(series).toUserTiming = false;
}

/** Takes spans and counter steps from a tap to rings, and to User Timing. */
export class TraceListener implements Listener {
  declare private readonly rings: Ring[];
  declare private readonly userTiming: boolean;

  constructor(rings: Ring[], userTiming: boolean) {
    this.rings = rings;
    this.userTiming = userTiming;
  }

  span(series: Series, begin: number, end: number, by: Clock): void {
    const { label, toUserTiming } = tracedNameOf(series);
    const { rings } = this;
    for (let i = 0; i < rings.length; i++) rings[i].push(label, begin, end);
    if (this.userTiming && toUserTiming) writeUserTiming(series.name, begin, end, by);
  }

  count(scope: string, name: string, total: number): void {
    const label = labelId('C', scope, name);
    const now = clock.now();
    for (const ring of this.rings) ring.pushCounter(label, now, total);
  }
}
