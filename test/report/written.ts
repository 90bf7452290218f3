// Profiles that are written out, so that each figure of a finding is known.

import { emptyProfile } from '../../src/profile/profile.js';
import { parse, render } from '../../src/report/index.js';

export const DB = '10.0.0.5:5432';
let serial = 0;

export const waitOf = (count, time, more = {}, line = 20) => {
  const figures = { count, time, queued: more.queued ?? 0, behind: more.behind ?? 0 };
  return {
    kind: 'socket',
    peer: DB,
    ...figures,
    lines: [{ file: 'orders.js', line, ...figures }],
    ...more,
  };
};

export function spanOf(name, { calls = 100, busy = 50, waits = [], ...more } = {}) {
  const total = waits.reduce((sum, { time }) => sum + time, busy);
  return {
    parent: -1,
    scope: 'http',
    name,
    calls,
    total,
    self: total,
    busy,
    max: total / calls,
    waits,
    ...more,
  };
}

export const DISCOUNTS = { name: 'recomputeDiscounts', file: 'cart.js', line: 33 };
export const stallsOf = (count, max, place = DISCOUNTS, crowded = count) => ({
  ...{ count, time: count * max, max, crowded },
  functions: [{ ...place, weight: count * max }],
});

/** Of a server, unless `tree` says otherwise. */
export const profileOf = (nodes, tree = {}, more = {}) =>
  parse(
    JSON.stringify({
      ...{ ...emptyProfile(), start: 1, end: 30_001, duration: 30_000, ...more },
      sources: [{ id: String(serial++), pid: 1, thread: 0, title: 'shop' }],
      tree: {
        outside: { total: 20_000, busy: 500, waits: [] },
        nodes,
        serving: { ports: [3000], startUp: [] },
        ...tree,
      },
    }),
  );

export const rowsOf = (profile, options = {}) =>
  JSON.parse(render(profile, { view: 'findings', format: 'json', ...options }));
export const textsOf = (...args) => rowsOf(profileOf(...args)).map(({ text }) => text);
export const kindsOf = (...args) => rowsOf(profileOf(...args)).map(({ kind }) => kind);

/** As in `rows db.js:10`. */
export function frameOf(text) {
  const [, name, file, line] = /^(.*) (.*):(\d+)$/.exec(text);
  return { name, file, line: Number(line) };
}

/** A wait with one way to its line. `frames` are the innermost first, with commas between them. */
export function reached(frames, count, time, { inLoop, kind, peer, held, ...more } = {}) {
  const figures = { count, time, queued: 0, behind: 0, ...more };
  const stack = { frames: frames.split(', ').map(frameOf), inLoop, ...figures };
  const { file, line } = stack.frames[0];
  return {
    kind: kind ?? 'socket',
    peer: kind ? peer : (peer ?? DB),
    ...figures,
    held,
    serial: more.shared ? 0 : count,
    lines: [{ file, line, ...figures, stacks: [stack] }],
  };
}

/** Each finding as its kind and place. */
export const placesOf = (...args) =>
  rowsOf(profileOf(...args)).map(({ kind, file, line }) => `${kind} ${file}:${line}`);
