// Those who read the directory of AKUKU_OUT: `top`, and a cluster's scrape.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { median, milliseconds, require } from '../measure.mjs';

const NAMES = Array.from({ length: 200 }, (_, i) => `name ${i}`);
const scratch = () => mkdtempSync(join(tmpdir(), 'tickmark-bench-'));

/** Returns the function that gives each name more calls, of 1 to 10 ms, and returns the profile. */
function recorder() {
  const { snapshot, Timer } = require('tickmark');
  let now = 0;
  const timer = Timer.create({ name: 'app', perf: { now: () => now } });
  return (calls) => {
    for (const name of NAMES)
      for (let i = 0; i < calls; i++) timer.time(name)((now += 10 ** Math.random()));
    return snapshot();
  };
}

/** Writes one profile as those of several processes. */
function writeAs(directory, pids, profile, unfinished) {
  const text = JSON.stringify({ ...profile, sources: 0 });
  for (const pid of pids) {
    const sources = JSON.stringify([{ id: `s${pid}`, pid, thread: 0, title: 'app', unfinished }]);
    writeFileSync(join(directory, 'next'), text.replace('"sources":0', `"sources":${sources}`));
    renameSync(join(directory, 'next'), join(directory, `tickmark-${pid}.json`));
  }
}

async function watching() {
  const [directory, record] = [scratch(), recorder()];
  const meter = `data:text/javascript,process.on('message', () => { gc(); const { user, system } = process.cpuUsage();
    process.send([(user + system) / 1000, performance.now(), process.memoryUsage().heapUsed / 1e6]); })`;
  const top = spawn(
    process.execPath,
    ['--expose-gc', '--import', meter, 'dist/node/cli.cjs', 'top', directory],
    {
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    },
  );
  record(500);
  async function after(seconds) {
    for (let i = 0; i < seconds; i++)
      await Promise.all([sleep(1000), writeAs(directory, Array(32).keys(), record(20), true)]);
    top.send('');
    return (await once(top, 'message'))[0];
  }
  const [early, late] = [await after(65), await after(45)];
  top.kill();
  rmSync(directory, { recursive: true });
  const [cpu, wall, heap] = late.map((it, i) => it - early[i]);
  return {
    value: (100 * cpu) / wall,
    detail: `heap: ${early[2].toFixed(0)} MB, and ${heap.toFixed(1)} more 45 s later`,
  };
}

function scrapeAfterRestarts() {
  const { metrics } = require('tickmark/prometheus');
  const [directory, record] = [scratch(), recorder()];
  const pids = Array.from({ length: 1004 }, (_, i) => i);
  writeAs(directory, pids.slice(4), record(500));
  const scrape = () => (
    writeAs(directory, pids.slice(0, 4), record(1), true),
    milliseconds(() => metrics({ directory }))
  );
  const first = scrape();
  const usual = median(Array.from({ length: 21 }, scrape));
  // Asking for another directory has it forget this one, as a new worker would.
  metrics({ directory: join(directory, 'other') });
  const fresh = scrape();
  rmSync(directory, { recursive: true });
  return {
    value: usual,
    detail: `a new worker's first: ${fresh.toFixed(0)}; the first of all: ${first.toFixed(0)}`,
  };
}

export const cases = [
  {
    name: 'top, on 32 processes of 200 names',
    unit: '% of a core',
    tellsDetail: true,
    atMost: 10,
    run: watching,
  },
  {
    name: 'a scrape of 4 workers, after 1,000 restarts',
    unit: 'ms',
    tellsDetail: true,
    run: scrapeAfterRestarts,
  },
];
