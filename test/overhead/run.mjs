// Runs every case of every suite in a process of its own, and prints each figure beside its target.
//
//   npm run bench [-- [--node 20,24,26] [--write] [SUITE [PART-OF-A-NAME]]]
//
// A suite exports `cases`. A case is { name, unit, run, atMost?, atLeast?, env?, flags?, tellsDetail? }, and
// its `run` returns { value, detail? }. With --write, a whole suite's table in docs/measurements.md is replaced.
// The table has a case's detail only with `tellsDetail`.

import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { nodeOfVersion } from '../support/nodes.mjs';

const here = fileURLToPath(import.meta.url);
const load = async (suite) => (await import(`./suites/${suite}.mjs`)).cases;

function measureApart(node, suite, index, { env, flags = [] }) {
  const args = ['--expose-gc', ...flags, here, '--case', suite, index];
  const { stdout, status } = spawnSync(node, args, {
    env: { ...process.env, AKUKU: '1', ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
    encoding: 'utf8',
  });
  return status === 0 ? JSON.parse(stdout) : undefined;
}

async function runSuite(suite, part, majors, write) {
  const { isMissed, targetOf, writeTable } = await import('./tables.mjs');
  function line(it, result) {
    const verdict = targetOf(it) && (isMissed(it, result) ? 'MISSED' : 'met');
    const figure = `${result.value.toFixed(2).padStart(9)} ${it.unit.padEnd(14)}`;
    return `  ${it.name.padEnd(48)}${figure}${targetOf(it).padEnd(8)}${verdict.padEnd(8)}${result.detail ?? ''}`;
  }
  const cases = await load(suite);
  const results = {};
  for (const major of majors) {
    const node = nodeOfVersion(major);
    if (!node) throw new Error(`Node ${major} could not be installed; that takes micromamba`);
    console.log(`\n${suite}, on Node ${major}`);
    results[major] = cases.map((it, index) => {
      if (!it.name.includes(part)) return undefined;
      const result = measureApart(node, suite, index, it);
      console.log(result ? line(it, result) : `  ${it.name}: FAILED`);
      if (!result) process.exitCode = 1;
      return result;
    });
  }
  if (write && part === '') await writeTable(suite, cases, results);
}

const options = { case: { type: 'boolean' }, node: { type: 'string' }, write: { type: 'boolean' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const [onlySuite, part = ''] = positionals;
if (values.case) console.log(JSON.stringify(await (await load(onlySuite))[part].run()));
else {
  const suites = readdirSync(new URL('suites', import.meta.url)).map((file) => file.slice(0, -4));
  if (onlySuite && !suites.includes(onlySuite)) throw new Error(`The suites are: ${suites}`);
  console.log(`${cpus().length} × ${cpus()[0].model}`);
  const majors = values.node?.split(',') ?? [parseInt(process.versions.node)];
  for (const suite of onlySuite ? [onlySuite] : suites)
    await runSuite(suite, part, majors, values.write);
}
