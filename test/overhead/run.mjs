// Runs every case of every suite in a process of its own, and prints each figure beside its target.
//
//   npm run bench [-- [--node 20,24,26] [SUITE [PART-OF-A-NAME]]]
//
// A suite exports `cases`. A case is { name, unit, run, atMost?, atLeast?, env?, flags? }, and its
// `run` returns { value, detail? }.

import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { nodeOfVersion } from '../support/nodes.mjs';

const here = fileURLToPath(import.meta.url);
const load = async (suite) => (await import(`./suites/${suite}.mjs`)).cases;

function measureApart(suite, index, { env, flags = [] }) {
  const args = ['--expose-gc', ...flags, here, '--case', suite, index];
  const { stdout, status } = spawnSync(process.execPath, args, {
    env: { ...process.env, AKUKU: '1', ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
    encoding: 'utf8',
  });
  return status === 0 ? JSON.parse(stdout) : undefined;
}

function line({ name, unit, atMost, atLeast }, { value, detail = '' }) {
  const target = atMost !== undefined ? `≤ ${atMost}` : atLeast !== undefined ? `≥ ${atLeast}` : '';
  const verdict = target && (value > atMost || value < atLeast ? 'MISSED' : 'met');
  const figure = `${value.toFixed(2).padStart(9)} ${unit.padEnd(14)}`;
  return `  ${name.padEnd(48)}${figure}${target.padEnd(8)}${verdict.padEnd(8)}${detail}`;
}

async function runAll(onlySuite, part = '') {
  const suites = readdirSync(new URL('suites', import.meta.url)).map((file) => file.slice(0, -4));
  if (onlySuite && !suites.includes(onlySuite)) throw new Error(`The suites are: ${suites}`);
  console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
  for (const suite of onlySuite ? [onlySuite] : suites) {
    console.log(`\n${suite}`);
    for (const [index, it] of (await load(suite)).entries()) {
      if (!it.name.includes(part)) continue;
      const result = measureApart(suite, index, it);
      console.log(result ? line(it, result) : `  ${it.name}: FAILED`);
      if (!result) process.exitCode = 1;
    }
  }
}

function runOn(major, args) {
  const node = nodeOfVersion(major);
  if (!node) throw new Error(`Node ${major} could not be installed; that takes micromamba`);
  const { status } = spawnSync(node, [here, ...args], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}

const [first, ...rest] = process.argv.slice(2);
if (first === '--case') console.log(JSON.stringify(await (await load(rest[0]))[rest[1]].run()));
else if (first === '--node') for (const major of rest[0].split(',')) runOn(major, rest.slice(1));
else await runAll(first, ...rest);
