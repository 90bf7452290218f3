// What `run --all` adds to a program with many stacks: its pauses, and its part of the heap.

import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { largeMap } from '../../support/maps.mjs';

const DEPENDENCY = `module.exports = function spin() {
  for (const end = Date.now() + 2; Date.now() < end; );
};
//# sourceMappingURL=index.js.map`;

/** The program's figures under `run --all`, and without tickmark. */
function compile(hasMap) {
  const scratch = mkdtempSync(join(tmpdir(), 'tickmark-bench-'));
  const dependency = join(scratch, 'node_modules/big');
  mkdirSync(dependency, { recursive: true });
  writeFileSync(join(dependency, 'index.js'), DEPENDENCY);
  if (hasMap) writeFileSync(join(dependency, 'index.js.map'), largeMap(14e6));
  const flags = ['--expose-gc', '--max-old-space-size=160'];
  const program = [...flags, 'test/overhead/compiler.mjs', dependency];
  const run = ['dist/node/cli.cjs', 'run', '--all', '--', process.execPath];
  const options = { env: { PATH: process.env.PATH }, stdio: 'pipe' };
  const figures = [[...run, ...program], program].map((args) =>
    JSON.parse(execFileSync(process.execPath, args, options)),
  );
  rmSync(scratch, { recursive: true });
  return figures;
}

export const cases = Object.entries({ '': false, ', with a map of 14 MB': true }).flatMap(
  ([suffix, hasMap]) => [
    {
      name: `longest pause, more than plain${suffix}`,
      unit: 'ms',
      atMost: 25,
      tellsDetail: true,
      run() {
        const [on, off] = compile(hasMap);
        return { value: on.pause - off.pause, detail: `plain: ${off.pause.toFixed(1)} ms` };
      },
    },
    {
      name: `our part of the heap${suffix}`,
      unit: 'MB',
      atMost: 8,
      run() {
        const [on, off] = compile(hasMap);
        return {
          value: (on.heap - off.heap) / 1e6,
          detail: `beside ${(off.heap / 1e6).toFixed(0)} MB`,
        };
      },
    },
  ],
);
