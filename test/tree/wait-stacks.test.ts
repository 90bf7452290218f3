// The stacks that V8's own traces give to waits, in a process of their own.

import { expect, test } from 'vitest';
import { app } from '../support/app.js';

const PROGRAM = `import { stat } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { report, timer } from 'tickmark';
async function ask(ms = 2) {
  await sleep(ms);
}
const passOn = () => ask();
const spans = {
  async helper() {
    await ask();
    await ask();
  },
  async passed() {
    await passOn();
  },
  async loop() {
    for (let i = 0; i < 4; i++) await ask();
  },
  async together() {
    await Promise.all([
      ask(2),
      ask(60),
      ask(120),
    ]);
  },
};
for (const name in spans) await timer.measure(name, spans[name]);
await new Promise(async function callbacks(resolve) {
  await null;
  const end = timer.time('callbacks');
  setTimeout(() => {
    stat('.', () => resolve(end()));
  }, 5);
});
console.log(report({ view: 'waits', format: 'json' }));`;

test('a wait has the lines that led to it: through helpers, loops, Promise.all and callbacks', () => {
  const { stdout } = app({ 'main.mjs': PROGRAM }).node(['main.mjs'], {
    AKUKU: '1',
    AKUKU_WAITS: '1',
  });
  const found = {};
  for (const { path, kind, stacks = [] } of JSON.parse(stdout))
    for (const { frames, count } of path.length > 0 ? stacks : []) {
      const lines = frames.map(({ line }) => line).filter((line) => line !== 27 && line !== 28);
      const its = (found[path[0].name] ??= {});
      const key = `${kind} ${lines.join(' ')}`;
      its[key] = (its[key] ?? 0) + count;
    }
  expect(found).toEqual({
    helper: { 'timer 5 10': 1, 'timer 5 11': 1 },
    passed: { 'timer 5 7 14': 1 },
    loop: { 'timer 5 17': 4 },
    together: { 'timer 5 21': 1, 'timer 5 22': 1, 'timer 5 23': 1 },
    callbacks: { 'timer 31': 1, 'file 32 31': 1 },
  });
});
