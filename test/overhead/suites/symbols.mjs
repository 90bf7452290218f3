// What source lines cost: under a test runner, and in the command.

import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { median, milliseconds, require } from '../measure.mjs';

const CLI = resolve('dist/node/cli.cjs');
const JEST = resolve('test/system/programs/node_modules/jest/bin/jest.js');
const ROUNDS = 5;
const FILES = 16;

function inScratch(work) {
  const cwd = mkdtempSync(join(tmpdir(), 'tickmark-bench-'));
  const node = (args, env) =>
    execFileSync(process.execPath, args, {
      cwd,
      env: { PATH: process.env.PATH, ...env },
      stdio: 'pipe',
    });
  const result = work(node, (name) => join(cwd, name));
  rmSync(cwd, { recursive: true });
  return result;
}

function jest(node, path) {
  writeFileSync(path('package.json'), '{}');
  for (let i = 0; i < FILES; i++) {
    const code = `// Babel moves this.\nexports.pause = async () => {\n  await new Promise((resolve) => setTimeout(resolve, 20));\n};`;
    writeFileSync(path(`m${i}.js`), code);
    writeFileSync(path(`m${i}.test.js`), `test('it', () => require('./m${i}.js').pause());`);
  }
  // Once it knows that the files are quick, Jest would run them all in one process.
  const args = [
    JEST,
    '--maxWorkers=2',
    '--workerIdleMemoryLimit=4GB',
    `--cacheDirectory=${path('cache')}`,
  ];
  const ways = [
    () => node(args),
    () => node([CLI, 'run', '--all', '-o', 'p.json', '--', process.execPath, ...args]),
  ];
  ways[0]();
  const rounds = Array.from({ length: ROUNDS }, () => ways.map(milliseconds));
  const waits = JSON.parse(
    node([CLI, 'report', 'p.json', '--view', 'waits', '--top', '99', '-f', 'json']),
  );
  const found = new Set(waits.filter(({ line }) => line === 3).map(({ file }) => file));
  return {
    value: median(rounds.map(([plain, ours]) => ours / plain)),
    detail: `of ${(median(rounds.map(([plain]) => plain)) / 1000).toFixed(1)} s; ${found.size} of ${FILES} lines`,
  };
}

/** The compiler, the linter and the formatter in one file, at work. */
function bundle(node, path) {
  symlinkSync(resolve('node_modules'), path('node_modules'), 'junction');
  writeFileSync(
    path('main.mjs'),
    `import ts from 'typescript'; import { Linter } from 'eslint/universal'; import { format } from 'prettier/standalone';
    import babel from 'prettier/plugins/babel'; import estree from 'prettier/plugins/estree'; import flow from 'prettier/plugins/flow';
    import typescript from 'prettier/plugins/typescript'; import { readFileSync } from 'node:fs';
    (async () => {
      const text = readFileSync(${JSON.stringify(resolve('src/recorder/recorder.ts'))}, 'utf8');
      while (performance.now() < 6000) {
        const code = ts.transpileModule(text, {}).outputText;
        new Linter().verify(await format(code, { parser: 'babel', plugins: [babel, estree, flow, typescript] }), {});
      }
    })();`,
  );
  const outfile = path('bundle.cjs');
  const options = { bundle: true, platform: 'node', sourcemap: true, logLevel: 'error' };
  require('esbuild').buildSync({ entryPoints: [path('main.mjs')], outfile, ...options });
  // Under run, a program leaves positions.
  node([CLI, 'run', '--cpu', '--', process.execPath, outfile], { AKUKU_OUT: 'out' });
  const positions = join('out', readdirSync(path('out'))[0]);
  const merge = (input) => () => node([CLI, 'merge', input, '-o', 'frames.json']);
  const rounds = Array.from({ length: ROUNDS }, () =>
    [positions, 'frames.json'].map(merge).map(milliseconds),
  );
  const megabytes = (file) => (statSync(file).size / 1e6).toFixed(0);
  return {
    value: median(rounds.map(([first, again]) => first - again)) / 1000,
    detail: `${megabytes(outfile)} MB, with a map of ${megabytes(`${outfile}.map`)} MB`,
  };
}

export const cases = [
  {
    name: `${FILES} tiny files of Jest, with --all`,
    unit: '× plain',
    atMost: 1.4,
    tellsDetail: true,
    run: () => inScratch(jest),
  },
  {
    name: 'symbolicating the run of a bundle',
    unit: 's',
    atMost: 2,
    tellsDetail: true,
    run: () => inScratch(bundle),
  },
];
