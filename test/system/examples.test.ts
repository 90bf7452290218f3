// Runs every example in the docs. A page's blocks run in order, in one directory:
//
//   ```js          runs under AKUKU=1; a comment after `console.log(…);` is a line that it prints
//   ```ts          is compiled, and then run in the same way
//   ```js NAME     is saved as that file, for later blocks to use; `json NAME` too
//   ```sh          runs, and must succeed
//   ```text        is what the block before it printed, but for the figures; with a last line `…`, a part of that
//
// Of a block of `npm` commands, only `npm start` is run, in this checkout. Other system tests run the rest, and the `yaml` and `promql` blocks.

import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { basename } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { app, cli, onWindows, root } from '../support/app.js';
import { blocksOf, pages } from '../support/docs.js';

const runsElsewhere = ({ language }) => ['yaml', 'promql'].includes(language);

/** The words of each line, less what differs from run to run: figures, units, marks, bars and order. */
const shapeOf = (output) =>
  output
    // A finding is wrapped wherever its figures make it too long.
    .replace(/^\d\. .*(\n {3}\D.*)*/gm, (finding) => finding.replaceAll('\n', ' '))
    .replace(/\d[\d.,]* ?([nµm]?s\b|m\b|%\*?)?|[\u2500-\u259f·±~≈+−-]/g, '')
    .split('\n')
    .map((line) => line.trim().replace(/\s+/g, ' '))
    .filter(Boolean)
    .sort();

/**
 * Where chance can add to a report, such as a stall or a stray sample, `saved/PAGE` has the profile. The program
 * is still run, and `report` then reads the saved one.
 */
function project(page) {
  const saved = `${root}/test/system/saved/${basename(page, '.md')}`;
  const restore = existsSync(saved) ? `[ "$1" = report ] && cp "${saved}"/* .\n` : '';
  const it = app();
  it.link('@opentelemetry');
  it.link('marked');
  it.link('typescript');
  mkdirSync(it.path('node_modules/.bin'));
  it.write('node_modules/.bin/tickmark', `#!/bin/sh\n${restore}exec node "${cli}" "$@"\n`, 0o755);
  symlinkSync(`${root}/node_modules/.bin/esbuild`, it.path('node_modules/.bin/esbuild'));
  return it;
}

function runScript({ write, node }, source) {
  const file = source.includes('require(') ? 'example.cjs' : 'example.mjs';
  write(file, source);
  const { status, stdout, stderr } = node([file], { AKUKU: '1' });
  expect({ status, stderr }, source).toEqual({ status: 0, stderr: '' });
  const promised = [...source.matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map(([, line]) => line);
  const printed = stdout.split('\n').filter((line) => promised.includes(line));
  expect(printed, `${source}\n${stdout}`).toEqual(promised);
  return stdout;
}

const compile = (source) => ts.transpile(source, { target: 'es2022', module: 'es2022' });

function runCommands({ exec }, commands) {
  const { status, stdout } = exec('sh', ['-ec', `exec 2>&1\n${commands}`], {
    npm_config_yes: 'false',
  });
  expect(status, `${commands}\n${stdout}`).toBe(0);
  return stdout;
}

const withExamples = pages.filter((page) => !blocksOf(page).every(runsElsewhere));

test.skipIf(onWindows).each(withExamples)('the examples in %s work', (page) => {
  const place = project(page);
  const blocks = blocksOf(page).filter((block) => !runsElsewhere(block));
  let output = '';
  for (const { language, file, text } of blocks) {
    if (file) {
      expect(
        blocks.some((it) => it.language === 'sh' && it.text.includes(file)),
        `${file} is used`,
      ).toBe(true);
      place.write(file, text);
    } else if (language === 'js') output = runScript(place, text);
    else if (language === 'ts') output = runScript(place, compile(text));
    else if (text.startsWith('npm ci && npm start'))
      output = runCommands(place, `npm start --silent --prefix "${root}"`);
    else if (language === 'sh') output = runCommands(place, text);
    else {
      expect(language).toBe('text');
      const part = text.endsWith('\n…') && shapeOf(text.slice(0, -1));
      expect(shapeOf(output), output).toEqual(part ? expect.arrayContaining(part) : shapeOf(text));
    }
  }
});
