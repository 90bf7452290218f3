// The verdict on memory, its holders, and what reading a heap snapshot takes.

import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { findingsOf } from '../../findings/examine.mjs';
import { HEALTHY, LEAKS } from '../../findings/memory.mjs';

async function inScratch(files, work) {
  const scratch = mkdtempSync(join(tmpdir(), 'tickmark-bench-'));
  try {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(scratch, name), text);
    return await work(scratch);
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

const growthIn = async (...args) =>
  (await findingsOf(...args)).findings.find(({ kind }) => kind === 'growth');

async function leaks() {
  const missed = [];
  for (const [name, [source, holder, , extension = 'cjs']] of Object.entries(LEAKS)) {
    const file = `main.${extension}`;
    const growth = await inScratch({ [file]: source }, (it) =>
      growthIn(it, file, { flags: ['--heap'] }),
    );
    if (growth?.holder !== holder) missed.push(`${name} (${growth ? 'no holder' : 'no growth'})`);
  }
  return { value: Object.keys(LEAKS).length - missed.length, detail: missed.join(', ') };
}

async function healthy() {
  const wrong = [];
  for (let round = 0; round < 6; round++)
    for (const [name, source] of Object.entries(HEALTHY))
      if (await inScratch({ 'main.cjs': source }, (it) => growthIn(it, 'main.cjs')))
        wrong.push(name);
  const env = { NODE_OPTIONS: '--expose-gc' };
  if (await growthIn('.', 'test/overhead/compiler.mjs', { env })) wrong.push('the compiler');
  if (await growthIn('docs/examples/shop', 'shop.mjs', { env: { MEND: 'all', VISITS: 800 } }))
    wrong.push('the shop');
  return { value: wrong.length, detail: wrong.join(', ') };
}

const FILLING = `globalThis.all = Array.from({ length: Number(process.argv[2]) }, (_, i) => ({ i, name: 'row ' + i, tags: [i] }));
  require('v8').writeHeapSnapshot('a.heapsnapshot');`;
const PEAK = "process.on('exit', () => console.error(process.resourceUsage().maxRSS * 1024))";

/** The megabytes of a snapshot with that many rows, the seconds that it takes to read, and the most memory. */
const reading = (rows) =>
  inScratch({ 'fill.cjs': FILLING, 'peak.cjs': PEAK }, (cwd) => {
    execFileSync(process.execPath, ['fill.cjs', String(rows)], { cwd });
    const began = performance.now();
    const args = ['-r', './peak.cjs', resolve('dist/node/cli.cjs'), 'report', 'a.heapsnapshot'];
    const { stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
    if (!stdout.includes('globalThis.all')) throw new Error(stdout + stderr);
    const size = statSync(join(cwd, 'a.heapsnapshot')).size / 1e6;
    return { size, seconds: (performance.now() - began) / 1000, memory: Number(stderr) / 1e6 };
  });

export const cases = [
  {
    name: 'leaks found, with the right holder',
    unit: `of ${Object.keys(LEAKS).length}`,
    atLeast: 11,
    tellsDetail: true,
    run: leaks,
  },
  { name: 'healthy runs with growth', unit: 'of 20', atMost: 0, tellsDetail: true, run: healthy },
  {
    name: 'reading a snapshot of 250 MB',
    unit: 's',
    atMost: 10,
    tellsDetail: true,
    async run() {
      const [small, { size, seconds, memory }] = [await reading(100_000), await reading(875_000)];
      const tenth = `${small.size.toFixed(0)} MB take ${small.seconds.toFixed(1)} s`;
      return {
        value: seconds,
        detail: `${size.toFixed(0)} MB, in ${(memory / size).toFixed(2)} times as much memory; ${tenth}`,
      };
    },
  },
];
