import { expect } from 'vitest';
import { app } from '../support/app.js';

/** The library that each entry stands in for. */
export const ENTRY_OF = {
  trakr: 'tickmark/trakr',
  exectimer: 'tickmark/exectimer',
  'block-timer': 'tickmark/block-timer',
  tinybench: 'tickmark/bench',
  'bench-node': 'tickmark/bench',
};

/**
 * Runs each probe with the original as `lib`, and then with our entry, and expects the same results.
 * A probe is a method that runs in another process, so it can use nothing but its argument.
 */
export function expectLike(peer, probes) {
  const sources = Object.values(probes).join();
  const place = app({
    'main.mjs': `const entry = await import(process.argv[2]);
      const results = {};
      for (const [name, probe] of Object.entries({ ${sources} })) results[name] = await probe(entry.default ?? entry);
      console.log(JSON.stringify(results));`,
  });
  place.link(peer);
  const [theirs, ours] = [peer, ENTRY_OF[peer]].map((id) => {
    const { stdout, stderr } = place.node(['--allow-natives-syntax', 'main.mjs', id]);
    expect(stderr, id).toBe('');
    return JSON.parse(stdout.trimEnd().split('\n').at(-1));
  });
  expect(Object.keys(theirs)).toEqual(Object.keys(probes));
  expect(ours).toEqual(theirs);
  return ours;
}
