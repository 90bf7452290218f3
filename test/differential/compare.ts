// Runs a program in every mode, and expects the same effects, output and exit as with the gate off.
// A feature that can touch the application adds its mode to MODES.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync } from 'node:fs';
import { expect, onTestFinished } from 'vitest';
import { app, cleanEnv, cli } from '../support/app.js';
import { isRelease } from '../support/matrix.js';
import { rowsOf } from '../profile/profiles.js';

const profilesIn = (directory) => (place) =>
  place
    .list(directory)
    .filter((name) => name.endsWith('.json'))
    .flatMap((name) => rowsOf(place.json(`${directory}/${name}`)));

const traceIn = (place) =>
  place
    .list('ours')
    .flatMap((name) => place.json(`ours/${name}`).traceEvents)
    .flatMap(({ ph, name }) => (ph === 'X' ? { name, cnt: 1 } : []));

/** `rows` reads what a mode has saved, which is always under `ours/`. */
const MODES = {
  off: {},
  on: { env: { AKUKU: '1' } },
  AKUKU_OUT: { env: { AKUKU: '1', AKUKU_OUT: 'ours' }, rows: profilesIn('ours') },
  AKUKU_TRACE: { env: { AKUKU: '1', AKUKU_TRACE: 'ours/trace.json' }, rows: traceIn },
  run: { launcher: [cli, 'run', '--out', 'ours/all.json', '--'], rows: profilesIn('ours') },
  AKUKU_TREE: { env: { AKUKU: '1', AKUKU_TREE: '1' } },
  AKUKU_DUTY: { env: { AKUKU: '1', AKUKU_WAITS: '1', AKUKU_DUTY: '50%' } },
  'run --all': {
    launcher: [cli, 'run', '--all', '--out', 'ours/all.json', '--'],
    rows: profilesIn('ours'),
  },
};

const FOR_EACH_COMMIT = ['off', 'AKUKU_OUT', 'run --all'];

const NO_TRACE = /^tickmark: the trace of a thread is missing.*\n/;

/** What every program starts with. `say` has written when it returns, even if the end is near. */
const PRELUDE = `import fs from 'node:fs'; import { timer, Tick } from 'tickmark';
const say = (...words) => void fs.writeSync(1, words.join(' ') + '\\n');
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const spin = (ms) => { for (const end = Date.now() + ms; Date.now() < end; ); };
`;

async function observe(node, { source, libraries = [], files, act, ipc, env, mayLoseTrace }, mode) {
  const place = app({ 'main.mjs': PRELUDE + source, ...files });
  mkdirSync(place.path('ours'));
  for (const library of libraries) place.link(library);
  const child = spawn(node, [...(mode.launcher ? [...mode.launcher, node] : []), 'main.mjs'], {
    cwd: place.dir,
    env: { ...cleanEnv, ...env, ...mode.env },
    // A process group of its own, for signals that are sent to one.
    detached: true,
    stdio: ['pipe', 'pipe', 'pipe', ...(ipc ? ['ipc'] : [])],
    serialization: ipc,
  });
  let running = true;
  onTestFinished(() => void (running && process.kill(-child.pid, 'SIGKILL')));
  const output = { stdout: '', stderr: '' };
  for (const name in output) child[name].on('data', (data) => (output[name] += data));
  // Not 'close', which never comes after a `disconnect()`.
  const ended = Promise.all([
    once(child, 'exit'),
    once(child.stdout, 'end'),
    once(child.stderr, 'end'),
  ]);
  if (act) await Promise.race([once(child.stdout, 'data'), ended]);
  const answer = await act?.(child, place);
  const [[status, signal]] = await ended;
  running = false;

  if (mayLoseTrace && mode.rows === traceIn && place.list('ours').length === 0) {
    expect(output.stderr).toMatch(NO_TRACE);
    output.stderr = output.stderr.replace(NO_TRACE, '');
  }
  const stderr = output.stderr
    .replace(mode.launcher ? /(\ntickmark: .* of wall time|tickmark: nothing was)[^]*/ : '', '')
    .replace(/^ +at .*\n/gm, '')
    .replaceAll(place.dir, '');
  const effects = existsSync(place.path('effect')) ? place.read('effect') : undefined;
  const seen = { status, signal, stdout: output.stdout, stderr, effects, answer };
  return { seen, rows: mode.rows?.(place) };
}

/**
 * `does` is what the program must do with the gate off, so that a broken one cannot pass. `spans` are
 * names that must be saved, with their counts, or with `true` for any. A program that
 * depends on being scheduled promptly runs `alone`. One that `mayLoseTrace` must then warn of it.
 */
export async function expectTheSame(program, node = process.execPath) {
  const modes = Object.entries(MODES).filter(
    ([name]) => isRelease || FOR_EACH_COMMIT.includes(name),
  );
  const observations = [];
  for (const [, mode] of modes) {
    observations.push(observe(node, program, mode));
    if (program.alone) await observations.at(-1);
  }
  const [off, ...others] = await Promise.all(observations);
  expect(off.seen).toMatchObject({ status: program.does.signal ? null : 0, ...program.does });
  others.forEach(({ seen, rows }, i) => {
    const [mode] = modes[i + 1];
    expect(seen, mode).toEqual(off.seen);
    for (const [name, expected] of Object.entries(rows ? program.spans : {})) {
      const count = rows.reduce((sum, row) => sum + (row.name === name ? row.cnt : 0), 0);
      expect(expected === true ? count > 0 : count, `${name}, in the mode ${mode}`).toBe(expected);
    }
  });
}
