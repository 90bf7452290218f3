/** The gate for a list of patterns: each instrument comes from the side that its scope picks. */

import { logger } from '#platform/diagnostics';
import { onExit } from '#platform/ending/exit';
import { nesting } from '../core/nesting.js';
import { registry } from '../core/registry.js';
import { shared } from '../platform/shared.js';
import { warn } from '../input/errors.js';
import * as off from '../off.js';
import * as on from '../on.js';
import { matcher } from './patterns.js';

type Named = { name?: string } | undefined;
const SCOPES_TO_SUGGEST = 10;

export function select(patterns: string): typeof on {
  const matches = matcher(patterns);
  const log = logger('gate');
  const outcome = shared('patterns', () => {
    onExit('the warnings on patterns', () => {
      // Probes that the environment starts record whatever the patterns are.
      const isProbed = nesting.recorded !== undefined || registry.stores.has('http');
      if (outcome.matched || isProbed) return;
      const seen = [...outcome.refused].join(', ');
      warn(`AKUKU=${patterns} matched no scope, so nothing was recorded. Scopes seen: ${seen}`);
    });
    return { matched: false, refused: new Set<string>() };
  });

  function sideOf(scope: string | undefined): typeof on {
    const real = matches(scope);
    log?.('scope %o: %s', scope, real ? 'on' : 'off');
    if (real) outcome.matched = true;
    else if (scope && outcome.refused.size < SCOPES_TO_SUGGEST) outcome.refused.add(scope);
    return real ? on : off;
  }

  /** A class whose instances, however they are made, are of the side that their name picks. */
  function either<Key extends 'Tracker' | 'Timer' | 'BlockTimer'>(key: Key): (typeof on)[Key] {
    const create = (options: Named): object => sideOf(options?.name)[key].create(options);
    const statics = {
      create,
      [Symbol.hasInstance]: (it: unknown) => it instanceof on[key] || it instanceof off[key],
    };
    return new Proxy(on[key], {
      apply: (_, __, [options]) => create(options),
      construct: (_, [options]) => create(options),
      get: (target, member) =>
        Reflect.get(Object.hasOwn(statics, member) ? statics : target, member),
    });
  }

  const { timer } = sideOf('app');
  const { Tick, timers } = sideOf('tick');
  return {
    ...on,
    timer,
    Tick,
    timers,
    Tracker: either('Tracker'),
    Timer: either('Timer'),
    BlockTimer: either('BlockTimer'),
    monitor: (options) =>
      sideOf(options?.http && matches('http') ? 'http' : 'runtime').monitor(options),
    akuku: (name) => sideOf(name).akuku(name),
  };
}
