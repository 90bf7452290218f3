// The TypeScript compiler at work on this project's files, each in a turn of its own, under 50 span names.
// It prints the most processor time that its thread took between two turns, and the size of its heap. Its argument is a further module to run.

import { readdirSync, readFileSync } from 'node:fs';
import { setImmediate as turn } from 'node:timers/promises';
import { require } from './measure.mjs';

const SECONDS = 20;

const { timer } = require('tickmark');
const ts = require('typescript');
const more = process.argv[2] ? require(process.argv[2]) : () => {};
const sources = readdirSync('src', { recursive: true })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => readFileSync(`src/${name}`, 'utf8'));

const millisecondsOnCore = () =>
  parseInt(readFileSync('/proc/thread-self/schedstat', 'utf8')) / 1e6;

let pause = 0;
for (let i = 0; performance.now() < 1000 * SECONDS; i++) {
  timer.measure(`file ${i % 50}`, () => more(ts.transpileModule(sources[i % sources.length], {})));
  const stopped = millisecondsOnCore();
  await turn();
  pause = Math.max(pause, millisecondsOnCore() - stopped);
}
for (let i = 0; i < 3; i++) globalThis.gc();
console.log(JSON.stringify({ pause, heap: process.memoryUsage().heapUsed }));
