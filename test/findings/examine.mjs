// Runs the programs of `unseen/` under `run --all`, and scores the findings against `unseen/truth.json`.

import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

export const PROGRAMS = JSON.parse(readFileSync(pathOf('unseen/truth.json')));

/** The kinds of finding that tell each cause. */
const KINDS = {
  computing: ['cpu', 'stall', 'tail'],
  'slow wait': ['wait', 'tail'],
  'many waits': ['repeated'],
  'independent waits in turn': ['sequence'],
  'new connections': ['connect'],
  queue: ['queue'],
  'stays alive': ['linger'],
  memory: ['growth', 'peak'],
};

/** Returns what `run` printed, and all the findings in their order. With `isRushed`, a server is under `rush.mjs`. */
export async function findingsOf(cwd, entry, { env, flags = [], out, isRushed } = {}) {
  const scratch = mkdtempSync(join(tmpdir(), 'tickmark-findings-'));
  out ??= join(scratch, 'profile.json');
  const options = { cwd, env: { PATH: process.env.PATH, ...env }, timeout: 120_000 };
  const tickmark = (...args) =>
    promisify(execFile)(process.execPath, [pathOf('../../dist/node/cli.cjs'), ...args], options);
  try {
    const ignored = isRushed ? ['--ignore', 'GET /ping'] : [];
    const command = [
      process.execPath,
      ...(isRushed ? ['--import', pathOf('rush.mjs')] : []),
      entry,
    ];
    const run = await tickmark('run', '--all', ...flags, ...ignored, '-o', out, '--', ...command);
    const view = '--view findings --top 50 -f json'.split(' ');
    const report = await tickmark('report', out, ...ignored, ...view);
    return { printed: run.stderr, findings: JSON.parse(report.stdout) };
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

/** `version` is `slow` or `mended`. */
export const examine = ({ name, entry, cause }, version, options) =>
  findingsOf(pathOf(`unseen/${name}/${version}`), entry, {
    // A finding about memory says to run again with it.
    flags: cause === 'memory' ? ['--heap'] : [],
    ...options,
  });

/** Whether the five findings that a report prints show a line to edit, as their place or on the way to it. */
export const isShown = ({ lines }, printed) => {
  const findings = printed.split('\n\n').find((it) => it.startsWith('1. ')) ?? '';
  return lines.some(({ file, line }) => new RegExp(`\\s${file}:${line}\\b`).test(findings));
};

/** Whether one of the first three findings has a line to edit, and the right cause. */
export const isFound = ({ cause, lines }, findings) =>
  findings
    .slice(0, 3)
    .some(
      (it) =>
        KINDS[cause].includes(it.kind) &&
        lines.some(({ file, line }) => it.file === file && it.line === line),
    );

/** `cpu`, `wait` and `import` only say where the time goes. The other kinds claim a fault, which a mended program has not. */
export const falseAmong = (findings) =>
  findings.filter(({ kind }) => !['cpu', 'wait', 'import'].includes(kind));
