// Puts load on server.mjs and app-server.mjs.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { median } from './measure.mjs';

const CONNECTIONS = 16;
const REQUEST = Buffer.from('GET /items?user=ada HTTP/1.1\r\nHost: localhost\r\n\r\n');

export async function startServer(library, env, file = 'server.mjs') {
  const child = fork(new URL(file, import.meta.url), [library], { env });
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
    /** server.mjs answers with its memory, and app-server.mjs with its processor time. */
    async ask() {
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
export async function throughput(library, env, requests = 1000) {
  const ratios = [];
  let rate;
  for (let pair = 0; pair < 8; pair++) {
    const servers = [await startServer(library, env), await startServer('tickmark', {})];
    for (const server of servers) await server.load(20 * requests);
    const rates = [[], []];
    for (let turn = 0; turn < 80; turn++) {
      const side = [0, 1, 1, 0][turn % 4];
      rates[side].push(await servers[side].load(requests));
    }
    for (const server of servers) server.stop();
    ratios.push(median(rates[0].map((it, round) => it / rates[1][round])));
    rate = median(rates[1]);
  }
  const [least, most] = [Math.min(...ratios), Math.max(...ratios)].map((it) => it.toFixed(3));
  return {
    value: median(ratios),
    detail: `8 pairs, ${least} to ${most}; against ${(1000 * rate).toFixed(0)}/s`,
  };
}

/**
 * The processor time of all of a server's threads for a request, over that of one with tickmark off. Each of
 * the two is started first as often as the other, as that matters too.
 */
export async function processorTime(library, env, { requests = 1000, common = {} } = {}) {
  const [ratios, plain] = [[], []];
  for (let pair = 0; pair < 4; pair++) {
    const servers = [];
    for (const side of pair % 2 ? [0, 1] : [1, 0]) {
      const [its, variables] = side ? ['tickmark', {}] : [library, env];
      servers[side] = await startServer(its, { ...common, ...variables }, 'app-server.mjs');
    }
    // Until V8's helper threads have compiled what there is to compile.
    for (let turn = 0; turn < 80; turn++) await servers[(turn + pair) % 2].load(requests);
    const used = [0, 0];
    for (let turn = 0; turn < 32; turn++) {
      const side = [0, 1, 1, 0][(turn + 2 * pair) % 4];
      used[side] -= await servers[side].ask();
      await servers[side].load(requests);
      used[side] += await servers[side].ask();
    }
    for (const server of servers) server.stop();
    ratios.push(used[0] / used[1]);
    plain.push(used[1] / 16 / requests);
  }
  const [least, most] = [Math.min(...ratios), Math.max(...ratios)].map((it) => it.toFixed(2));
  return {
    value: median(ratios),
    detail: `4 pairs, ${least} to ${most}; against ${median(plain).toFixed(0)} µs`,
  };
}
