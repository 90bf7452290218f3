// Sampling, scraping, and a whole server with tickmark off and on.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import {
  against,
  aloneAndCrowded,
  floor,
  median,
  milliseconds,
  ratio,
  require,
} from '../measure.mjs';

const CONNECTIONS = 16;
const REQUEST = Buffer.from('GET /items?user=ada HTTP/1.1\r\nHost: localhost\r\n\r\n');

function sampledSpan() {
  const timer = require('tickmark').Timer.create({ sample: 100 });
  return ratio((n) => {
    for (let i = 0; i < n; i++) timer.time('x')(i);
  }, floor);
}

/** The sampled total's distance from the time that the calls took, in percent. */
function samplingError(fewestSteps) {
  const timer = require('tickmark').Timer.create({ sample: 100 });
  let state = 1;
  const work = (steps) => {
    let x = state;
    for (let i = 0; i < steps; i++) x = (Math.imul(x, 1103515245) + 12345) | 0;
    state = x;
  };
  const truth = milliseconds(() => {
    for (let i = 0; i < 1e6; i++) timer.time('x')(work(fewestSteps * (1 + (i % 10))));
  });
  return (timer.stats().get('x').sum / truth - 1) * 100;
}

async function startServer(library, AKUKU) {
  const child = fork(new URL('../server.mjs', import.meta.url), [library], { env: { AKUKU } });
  const [port] = await once(child, 'message');
  const sockets = Array.from({ length: CONNECTIONS }, () =>
    connect(port, '127.0.0.1').setNoDelay(),
  );
  return {
    /** Sends `count` requests, and returns how many were answered in a millisecond. */
    async load(count) {
      const begin = performance.now();
      let left = count;
      const converse = (socket) =>
        new Promise((resolve) => {
          // A response is small enough to arrive in one piece.
          const ask = () => (left-- > 0 ? socket.write(REQUEST) : resolve(socket.off('data', ask)));
          socket.on('data', ask);
          ask();
        });
      await Promise.all(sockets.map(converse));
      return count / (performance.now() - begin);
    },
    async scrapeAndWeigh() {
      child.send('');
      return (await once(child, 'message'))[0];
    },
    stop() {
      for (const socket of sockets) socket.destroy();
      child.disconnect();
    },
  };
}

/** A server's throughput over that of one with tickmark off: fresh pairs, loaded in turn. */
async function throughput(library, AKUKU) {
  const ratios = [];
  let rate;
  for (let pair = 0; pair < 8; pair++) {
    const servers = [await startServer(library, AKUKU), await startServer('tickmark', '')];
    for (const server of servers) await server.load(20_000);
    const rates = [[], []];
    for (let turn = 0; turn < 80; turn++) {
      const side = [0, 1, 1, 0][turn % 4];
      rates[side].push(await servers[side].load(1000));
    }
    for (const server of servers) server.stop();
    ratios.push(median(rates[0].map((it, round) => it / rates[1][round])));
    rate = median(rates[1]);
  }
  const [least, most] = [Math.min(...ratios), Math.max(...ratios)].map((it) => it.toFixed(3));
  return {
    value: median(ratios),
    detail: `8 pairs, ${least} to ${most}; off: ${rate.toFixed(0)},000/s`,
  };
}

function scrapeTime(calls) {
  const { reset, timer } = require('tickmark');
  const { metrics } = require('tickmark/prometheus');
  const names = Array.from({ length: 100 }, (_, i) => `name ${i}`);
  reset();
  for (let i = 0; i < calls; i++) timer.time(names[i % 100])();
  return median(Array.from({ length: 101 }, () => milliseconds(metrics)));
}

export const cases = [
  ...aloneAndCrowded({
    name: 'a span with sample: 100',
    unit: '× floor',
    atMost: 0.2,
    run: sampledSpan,
  }),
  ...[1, 4].map((us) => ({
    name: `error of a sampled total, calls of ${us} to ${10 * us} µs`,
    unit: '%',
    atMost: 2,
    run() {
      // A step takes about a nanosecond.
      const errors = Array.from({ length: 5 }, () => samplingError(us * 1000));
      return {
        value: median(errors.map(Math.abs)),
        detail: errors.map((it) => it.toFixed(1)).join(' '),
      };
    },
  })),
  {
    name: 'a scrape of 100 names, 100 × the calls',
    unit: '× the time',
    run() {
      const [, few, many] = [1e5, 1e5, 1e7].map(scrapeTime);
      return against(many, few, 'ms');
    },
  },
  { name: 'server, off (the noise)', unit: '× off', run: () => throughput('tickmark', '') },
  { name: 'server, on', unit: '× off', atLeast: 0.98, run: () => throughput('tickmark', '1') },
  { name: 'server, with the bare clock', unit: '× off', run: () => throughput('clock', '') },
  { name: 'server, with prom-client', unit: '× off', run: () => throughput('prom-client', '') },
  {
    name: 'soak: growth over a million requests',
    unit: 'MB',
    atMost: 1,
    async run() {
      const server = await startServer('tickmark', '1');
      const weights = [];
      for (let step = 0; step <= 10; step++) {
        await server.load(100_000);
        weights.push((await server.scrapeAndWeigh()) / 1e6);
      }
      server.stop();
      return {
        value: weights[10] - weights[0],
        detail: weights.map((it) => it.toFixed(1)).join(' '),
      };
    },
  },
];
