import { expect, test } from 'vitest';
import { snapshot, timer } from '../../src/on.js';
import { app } from '../support/app.js';
import { recordTree, turn } from './recording.js';

function stallsNow() {
  const { nodes } = snapshot().tree;
  return Object.fromEntries(nodes.flatMap(({ name, stalls }) => (stalls ? [[name, stalls]] : [])));
}

/** A first call's stalls are kept apart, so each span is called once beforehand. */
async function warmedUp(work) {
  const clock = recordTree();
  for (const scale of [0, 1]) {
    await turn();
    await work((ms) => clock.advance(scale * ms));
  }
  return stallsNow();
}

test('a stall is counted from 50 ms, with its time and the longest', async () => {
  const stalls = await warmedUp(async (work) => {
    for (const ms of [49, 50, 300]) {
      timer.measure('job', () => work(ms));
      await turn();
    }
  });
  expect(stalls).toEqual({ job: { count: 2, time: 350, max: 300, crowded: 0 } });
});

test('promises and ticks do not end a stall, but a turn of the event loop does', async () => {
  const pauses = {
    promises: () => undefined,
    ticks: () => new Promise(process.nextTick),
    microtasks: () => new Promise(queueMicrotask),
    turns: turn,
  };
  const stalls = await warmedUp(async (work) => {
    for (const [name, pause] of Object.entries(pauses)) {
      await timer.measure(name, async () => {
        for (let i = 0; i < 10; i++) await pause(work(20));
      });
    }
  });
  const whole = { count: 1, time: 200, max: 200, crowded: 0 };
  expect(stalls).toEqual({ promises: whole, ticks: whole, microtasks: whole });
});

test('one stall goes to one span: the innermost that has most of it', async () => {
  const stalls = await warmedUp((work) => {
    const child = (name, ms) => timer.measure(name, () => work(ms));
    timer.measure('innocent', () =>
      timer.measure('between', () => (work(10), child('guilty', 200))),
    );
    timer.measure('spread', () => ['a', 'b', 'c'].forEach((name) => child(name, 60)));
    timer.measure('loop', () => Array.from({ length: 100 }, () => child('step', 1)));
  });
  expect(Object.keys(stalls)).toEqual(['guilty', 'spread', 'step']);
  expect([stalls.guilty.max, stalls.spread.max]).toEqual([200, 180]);
});

test('short calls that share a turn are no stall, and one that holds others up says so', async () => {
  const stalls = await warmedUp(async (work) => {
    for (let i = 0; i < 100; i++) timer.measure('short', () => work(2));
    const waiting = timer.measure('waiting', turn);
    timer.measure('long', () => work(100));
    await waiting;
  });
  expect(stalls).toEqual({ long: { count: 1, time: 100, max: 100, crowded: 1 } });
});

test('the stall of a first call is kept apart', () => {
  const clock = recordTree();
  for (const ms of [400, 1, 80]) timer.measure('job', () => clock.advance(ms));
  const [{ earlyStalls, stalls }] = snapshot().tree.nodes;
  expect([earlyStalls.max, stalls.max]).toEqual([400, 80]);
});

test("a stall's function comes from its own samples, though another is hotter; the slowest call's too", () => {
  const spinner = (name) =>
    `function ${name}(ms) { let x = 0; for (const end = Date.now() + ms; Date.now() < end; ) for (let i = 0; i < 1e4; i++) x += Math.sqrt(i); return x; }`;
  const place = app({
    'main.cjs': `${spinner('usual')}\n${spinner('rare')}
      const { timer } = require('tickmark');
      (async () => { for (let i = 0; i < 60; i++) {
        timer.measure('job', () => (i === 30 ? rare(250) : usual(8)));
        await new Promise(setImmediate);
      } })();`,
  });
  place.tickmark(['run', '--cpu', '-o', 'p.json', '--', 'node', 'main.cjs']);
  const view = (name) =>
    JSON.parse(place.tickmark(['report', 'p.json', '--view', name, '-f', 'json']).stdout);
  expect(view('findings').map(({ kind, name, line }) => [kind, name, line])).toEqual([
    ['cpu', 'usual', 1],
    ['stall', 'rare', 2],
  ]);
  expect(view('slowest')[0].functions[0]).toMatchObject({
    name: 'rare',
    file: 'main.cjs',
    line: 2,
  });
});
