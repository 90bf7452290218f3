// The load generator behind `runLoad`.

import { Agent, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

const { port, streams, seconds } = JSON.parse(process.argv[2]);
const agent = new Agent({ keepAlive: true });
const deadline = performance.now() + seconds * 1000;
process.stdin.on('end', () => process.exit(1)).resume();

function send(method, path, type, body) {
  return new Promise((resolve, reject) => {
    const headers = body ? { 'content-type': type } : {};
    request({ host: '127.0.0.1', port, agent, method, path, headers }, (response) => {
      if (response.statusCode >= 400) reject(new Error(`${path}: ${response.statusCode}`));
      response.on('end', resolve).resume();
    })
      .on('error', reject)
      .end(body);
  });
}

async function drive({ path, method = 'GET', json, bytes, clients = 1, pause = 25, range = 100 }) {
  const times = [];
  const binary = bytes && Buffer.alloc(bytes, 'sample');
  const type = binary ? 'application/octet-stream' : 'application/json';
  let sent = 0;
  async function client() {
    while (performance.now() < deadline) {
      const n = ((sent++ * 7919) % range) + 1;
      const body = binary || JSON.stringify(json)?.replaceAll('{n}', n);
      const start = performance.now();
      await send(method, path.replaceAll('{n}', n), type, body);
      times.push(performance.now() - start);
      await sleep(pause * (0.5 + Math.random()));
    }
  }
  await Promise.all(Array.from({ length: clients }, client));
  times.sort((a, b) => a - b);
  const at = (share) => times[Math.floor(times.length * share)].toFixed(1);
  return `${method} ${path}: ${times.length} requests, median ${at(0.5)} ms, p95 ${at(0.95)} ms`;
}

const lines = await Promise.all(streams.map(drive));
process.stdout.write(`${JSON.stringify(lines)}\n`, () => process.exit(0));
