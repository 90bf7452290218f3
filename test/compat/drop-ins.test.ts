// Each usage that the four originals document, through the built package and on a manual clock.

import { describe, expect, test } from 'vitest';
import { app } from '../support/app.js';

function output(source, env?) {
  const clock = 'let time = 0; performance.now = () => time; const spend = (ms) => (time += ms);';
  const { stdout, stderr } = app({ 'main.cjs': clock + source }).node(['main.cjs'], env);
  expect(stderr).toBe('');
  return stdout;
}

describe('trakr', () => {
  test('a bounded Tracker counts and averages', () => {
    expect(
      output(`const tracker = require('tickmark/trakr').Tracker.create({ buf: Buffer.alloc(1024) });
        tracker.count('hits'); tracker.count('hits', 5);
        tracker.add('size', 10); tracker.add('size', 20);
        console.log(tracker.counters.hits, tracker.stats().get('size').avg);`),
    ).toBe('6 15\n');
  });

  test.each([
    ['tickmark/on', '', '1,2,4'],
    ['tickmark/trakr', 'timer.start();', '1,2,4'],
    ['tickmark/trakr', '', ''],
  ])('a Timer from %s, after "%s", times blocks, calls and promises', (entry, start, sums) => {
    expect(
      output(`const timer = require('${entry}').Timer.create(); ${start}
        const end = timer.time('block'); spend(1); end();
        timer.time('call')(spend(2));
        Promise.resolve().then(() => spend(4)).finally(timer.time('promise'))
          .then(() => console.log([...timer.stats().values()].map((it) => it.sum).join()));`),
    ).toBe(`${sums}\n`);
  });
});

describe('akuku', () => {
  const source = `const tm = require('tickmark/akuku')('my module');
    const countRows = tm.counter('rows');
    tm.start(); spend(20); countRows(); tm.stop();
    let next = () => tm.dump();
    next = tm.start(next);
    setImmediate(() => { spend(100); countRows(5); next(); });`;

  test('dumps its time and counters under the gate', () => {
    expect(output(source, { AKUKU: '1' })).toMatch(/^my module: 2 calls in 120 ms\n[^]*rows +6\n$/);
  });

  test('is silent without it', () => {
    expect(output(source)).toBe('');
  });
});

describe('block-timer', () => {
  test('sequential runs', () => {
    expect(
      output(`const timer = new (require('tickmark/block-timer'))();
        timer.start('block 1'); spend(1);
        for (let i = 0; i < 5; i++) { timer.start('block 2'); spend(1); timer.stop('block 2'); }
        timer.stop('block 1');
        console.log(timer);`),
    ).toBe('TIMER RESULTS:\n* block 1: 6ms\n* block 2: 5 x 1ms = 5ms\n\n');
  });

  test('parallel runs', () => {
    expect(
      output(`const timer = require('tickmark/block-timer').create(), ids = [0, 1, 2, 3, 4];
        timer.start('block 1'); spend(1);
        ids.forEach((id) => timer.start('block 2', id)); spend(1);
        ids.forEach((id) => timer.stop('block 2', id));
        timer.stop('block 1').log();`),
    ).toBe('TIMER RESULTS:\n* block 1: 2ms\n* block 2: 5 x 1ms = 5ms\n\n');
  });
});

describe('exectimer', () => {
  test.each([
    ['a generator', 'Tick.wrap(function* job() { yield Promise.resolve(true); });'],
    ['a callback', 'Tick.wrap(function job(done) { setTimeout(() => done(), 1); });'],
    [
      'its own ticks',
      "const tick = new Tick('job'); tick.start(); setTimeout(() => tick.stop(), 1);",
    ],
  ])('times %s, and its timer can be taken early', (_, start) => {
    expect(
      output(`const { Tick, timers, timer } = require('tickmark/exectimer');
        for (let i = 0; i < 10; i++) { ${start} }
        const results = timers.job;
        spend(10);
        const figures = () => ['duration', 'min', 'max', 'mean', 'median'].map((it) => results.parse(results[it]()));
        process.on('exit', () => console.log(figures().join(), timer('job') === results));`),
    ).toBe('100 ms,10 ms,10 ms,10 ms,10 ms true\n');
  });
});

test('the drop-ins have the exports of the originals', () => {
  const peers = app({
    'main.cjs': `for (const name of ['exectimer', 'trakr', 'block-timer']) {
      const [theirs, ours] = [require(name), require('tickmark/' + name)];
      console.log(typeof ours === typeof theirs, Object.keys(theirs).filter((key) => !ours[key]));
    }`,
  });
  for (const name of ['exectimer', 'trakr', 'block-timer']) peers.link(name);
  expect(peers.node(['main.cjs']).stdout).toBe('true []\n'.repeat(3));
});
