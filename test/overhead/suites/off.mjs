// What tickmark costs an application that has it switched off.

import { execFileSync } from 'node:child_process';
import { against, median, race, require } from '../measure.mjs';
import { offBundleBytes } from '../../support/off-bundle.mjs';

// prettier-ignore
const CALLS = {
  'timer.time': ({ timer }) => (n) => { for (let i = 0; i < n; i++) timer.time('x')(i); },
  'timer.count': ({ timer }) => (n) => { for (let i = 0; i < n; i++) timer.count('x'); },
  'timer.measure': ({ timer }) => (n) => { for (let i = 0; i < n; i++) timer.measure('x', work); },
  'timer.span': ({ timer }) => (n) => { for (let i = 0; i < n; i++) timer.span('x').end(); },
  'tracker.add': ({ Tracker }, tracker = Tracker.create()) => (n) => {
    for (let i = 0; i < n; i++) tracker.add('x', i);
  },
  'akuku': ({ akuku }, tm = akuku('db')) => (n) => { for (let i = 0; i < n; i++) tm.start()(); },
  'new Tick': ({ Tick }) => (n) => {
    for (let i = 0; i < n; i++) {
      const tick = new Tick('x');
      tick.start();
      tick.stop();
    }
  },
  'Tick.wrap': ({ Tick }) => (n) => { for (let i = 0; i < n; i++) Tick.wrap('x', work); },
  'BlockTimer': ({ BlockTimer }, blocks = new BlockTimer()) => (n) => {
    for (let i = 0; i < n; i++) blocks.start('x', i).stop('x', i);
  },
};

const work = () => 1;

function emptyLoop(n) {
  for (let i = 0; i < n; i++);
}

function loadTime(statement, type) {
  const code = `const t = performance.now(); ${statement}; console.log(performance.now() - t)`;
  return Number(execFileSync(process.execPath, [`--input-type=${type}`, '-e', code]));
}

const loadCase = (name, type, statement) => ({
  name,
  unit: '× debug',
  atMost: 1,
  run() {
    const pairs = Array.from({ length: 15 }, () =>
      ['tickmark', 'debug'].map((id) => loadTime(statement(id), type)),
    );
    const [ours, theirs] = [0, 1].map((i) => median(pairs.map((pair) => pair[i])));
    return against(ours, theirs, 'ms');
  },
});

export const cases = [
  ...Object.entries(CALLS).map(([name, build]) => ({
    name: `${name}, over an empty loop`,
    unit: 'ns',
    atMost: 1,
    run() {
      const [ours, empty] = race([build(require('tickmark')), emptyLoop], { n: 1e7 });
      return { value: median(ours) - median(empty) };
    },
  })),
  loadCase('import', 'module', (id) => `await import('${id}')`),
  loadCase('require', 'commonjs', (id) => `require('${id}')`),
  {
    name: 'tickmark/off, minified and gzipped',
    unit: 'bytes',
    atMost: 2500,
    run: () => ({ value: offBundleBytes() }),
  },
].map((it) => ({ ...it, env: { AKUKU: '' } }));
