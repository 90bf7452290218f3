// Where run keeps its files, on machines that make that hard.

import { chmodSync, existsSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { app, onWindows } from '../support/app.js';

const node = process.execPath;
const COUNTING = `require('tickmark').timer.count('work'); console.log('ran');`;
/** Its report has findings, and is too long for a screen. */
const LONG = `const { timer } = require('tickmark');
  for (let i = 0; i < 80; i++) timer.time('name ' + i)();
  (function spin() { for (const end = Date.now() + 400; Date.now() < end; ); })();`;

/** A preload by which every write below a path fails, as on a full disk. */
const fullAt = (
  path,
) => `const fs = require('fs'), { openSync, writeFileSync } = fs, full = new Set();
  fs.openSync = (...args) => { const fd = openSync(...args); full[String(args[0]).includes('${path}') ? 'add' : 'delete'](fd); return fd; };
  fs.writeFileSync = (to, data, ...rest) => {
    if (data.length > 0 && (full.has(to) || String(to).includes('${path}')) && !fs.existsSync('room'))
      throw Object.assign(new Error('ENOSPC: no space left on device, write'), { code: 'ENOSPC' });
    return writeFileSync(to, data, ...rest);
  };`;

describe.skipIf(onWindows).each([
  ['missing', { TMPDIR: 'nowhere' }, 'no such file or directory'],
  ['full', { TMPDIR: 'scarce', NODE_OPTIONS: '-r ./full.cjs' }, 'no space left on device'],
])('with a temporary directory that is %s', (_, env, cause) => {
  const files = {
    'main.cjs': COUNTING,
    'full.cjs': fullAt('scarce'),
    'scarce/keep': '',
    'out/keep': '',
  };

  test('--out is enough', () => {
    const place = app(files);
    const ran = place.tickmark(
      ['run', '--all', '--heap', '-o', 'out/p.json', '--', node, 'main.cjs'],
      env,
    );
    expect(ran, ran.stderr).toMatchObject({ status: 0, stdout: 'ran\n' });
    expect(place.json('out/p.json').rows.map(({ name }) => name)).toContain('work');
    expect(place.list('out')).toEqual(['keep', 'p.json']);
  });

  test('it refuses in one line without it, before the program runs', () => {
    const { status, stdout, stderr } = app(files).tickmark(['run', '--', node, 'main.cjs'], env);
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(
      new RegExp(`^tickmark: cannot write to the temporary .*${cause}.*TMPDIR.*\\n$`),
    );
  });
});

test.skipIf(onWindows)(
  'a disk that fills before the program has loaded tickmark is named as the cause',
  () => {
    const place = app({
      'main.cjs': '',
      'full.cjs': fullAt('scarce'),
      'scarce/keep': '',
      room: '',
    });
    const env = { TMPDIR: place.path('scarce'), NODE_OPTIONS: '-r ./full.cjs' };
    const { stderr } = place.tickmark(
      ['run', '--all', '--', 'sh', '-c', 'rm room; node main.cjs'],
      env,
    );
    expect(stderr).toMatch(/nothing was recorded: the program could not write to .*no space left/);
  },
);

test.skipIf(!existsSync('/dev/full'))(
  'a report does not point to an --out that could not be written',
  () => {
    const place = app({ 'main.cjs': LONG, 'tmp/keep': '' });
    const { status, stderr } = place.tickmark(
      ['run', '--all', '-o', '/dev/full', '--', node, 'main.cjs'],
      {
        TMPDIR: place.path('tmp'),
      },
    );
    expect([status, stderr]).toEqual([
      2,
      expect.stringContaining('cannot write the profile to /dev/full'),
    ]);
    const [, kept] = /The rest: tickmark report (\S+)/.exec(stderr);
    expect(place.tickmark(['report', kept]).stdout).toContain('name 79');
  },
);

test.skipIf(onWindows)(
  'the ten newest profiles are kept, and what a user has put beside one',
  () => {
    const earlier = Array.from({ length: 14 }, (_, i) => [
      `tmp/tickmark-run-${i}/profile.json`,
      '{}',
    ]);
    const place = app({
      'main.cjs': LONG,
      'tmp/tickmark-run-0/notes.txt': '',
      ...Object.fromEntries(earlier),
    });
    const { stderr } = place.tickmark(['run', '--all', '--', node, 'main.cjs'], {
      TMPDIR: place.path('tmp'),
    });
    expect(existsSync(/The rest: tickmark report (\S+)/.exec(stderr)[1])).toBe(true);
    expect(place.list('tmp')).toHaveLength(11);
    expect(place.list('tmp')).toContain('tickmark-run-0');
  },
);

test.runIf(process.getuid?.() === 0)(
  'a program that gives up root is recorded, and so are its children',
  () => {
    const place = app({
      'main.cjs': `const { timer } = require('tickmark'); process.setgid(65534), process.setuid(65534); timer.time('work')();
      if (!process.argv[2]) require('child_process').execFileSync(process.execPath, [__filename, 'child']);`,
    });
    chmodSync(place.dir, 0o755);
    const { stderr } = place.tickmark([
      'run',
      '--all',
      '--heap',
      '--trace',
      't.json',
      '--',
      node,
      'main.cjs',
    ]);
    expect(stderr).toMatch(/^ *work +2 /m);
    expect(stderr).toContain('no heap snapshot was taken, as the program may not write it');
    expect(place.json('t.json').traceEvents.filter(({ name }) => name === 'work')).toHaveLength(2);
  },
);
