import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { version } from '../../package.json';
import { profileOfTimes } from '../profile/profiles.js';
import { app, cli, onWindows } from '../support/app.js';
import { range } from '../support/numbers.js';

const saved = (times) => JSON.stringify(profileOfTimes(times));
const steady = (ms) => range(50).map((i) => ms + (i % 2) / 100);
const names = ({ stdout }) => JSON.parse(stdout).map(({ name }) => name);

describe('report', () => {
  const profile = saved({ often: [1, 1, 1], long: [9], Other: [2] });

  test('sorts, filters and cuts', () => {
    const { tickmark } = app({ 'a.json': profile });
    const report = (...flags) =>
      names(tickmark(['report', 'a.json', '--format', 'json', ...flags]));
    expect(report()).toEqual(['long', 'often', 'Other']);
    expect(report('--sort', 'calls', '--top', '1')).toEqual(['often']);
    expect(report('--filter', 'app/o')).toEqual(['often', 'Other']);
  });

  test('reads stdin, gzipped too', () => {
    expect(
      names(app().tickmark(['report', '-', '-f', 'json'], {}, gzipSync(profile))),
    ).toHaveLength(3);
  });

  test('names and skips a stray file, and counts a repeated profile once', () => {
    const { tickmark } = app({
      'out/a.json': profile,
      'out/copy.json': profile,
      'out/notes.txt': 'hello',
      'out/sub/x': '',
    });
    const { status, stdout, stderr } = tickmark(['report', 'out', 'out/a.json', '-f', 'json']);
    expect([status, JSON.parse(stdout)[0].cnt]).toEqual([0, 1]);
    expect(stderr.replaceAll('\\', '/').trimEnd().split('\n')).toEqual([
      'tickmark: skipped out/copy.json: already counted',
      'tickmark: skipped out/notes.txt: not a tickmark profile: it is not JSON',
      'tickmark: skipped out/sub: not a file',
      'tickmark: skipped out/a.json: already counted',
    ]);
  });

  test('opens a trace of version 1', () => {
    const fixture = new URL('../trace/fixtures/version-1.json', import.meta.url);
    const { stdout } = app().tickmark(['report', fileURLToPath(fixture), '-f', 'json']);
    expect(JSON.parse(stdout)).toMatchObject([
      { scope: 'db', name: 'query', cnt: 2, sum: 9 },
      { name: 'rows', sum: 7 },
    ]);
  });

  test.skipIf(onWindows)('is quiet on a closed pipe', async () => {
    const program = app({
      'big.json': saved(Object.fromEntries(range(5000).map((i) => [i, [i]]))),
    });
    const { child, ended } = await program.start([cli, 'report', 'big.json', '-f', 'json']);
    child.stdout.destroy();
    expect(await ended).toMatchObject({ status: 0, stderr: '' });
  });
});

test('merge writes one profile, and leaves its output alone if an input is bad', () => {
  const program = app({
    'a.json': saved({ x: [1] }),
    'b.json': saved({ x: [2] }),
    'cut.json': saved({}).slice(0, 40),
  });
  expect(program.tickmark(['merge', 'a.json', 'b.json', '-o', 'all.json']).status).toBe(0);
  const { status, stderr } = program.tickmark(['merge', 'a.json', 'cut.json', '-o', 'all.json']);
  expect([status, stderr]).toEqual([
    2,
    expect.stringMatching(/^tickmark: cut\.json: truncated.*\n$/),
  ]);
  expect(program.json('all.json').rows).toEqual([
    { scope: 'app', name: 'x', kind: 'time', values: [1, 2], covered: 3 },
  ]);
});

test.each([
  [12, ['--fail-above', '10%'], 1],
  [12, ['--fail-above', '10%', '--filter', 'nothing'], 1],
  [12, ['--fail-above', '25%'], 0],
  [12, [], 0],
  [10.3, ['--fail-above', '2'], 1],
  [5, ['--fail-above', '10%'], 0],
])('diff from 10 ms to %d ms with %j exits %d', (ms, flags, status) => {
  const { tickmark } = app({
    'a.json': saved({ x: steady(10) }),
    'b.json': saved({ x: steady(ms) }),
  });
  expect(tickmark(['diff', 'a.json', 'b.json', ...flags]).status).toBe(status);
});

test('diff says when it could guard nothing', () => {
  const { tickmark } = app({ 'a.json': saved({ x: [1] }), 'b.json': saved({ x: [9] }) });
  expect(tickmark(['diff', 'a.json', 'b.json', '--fail-above', '10%']).stderr).toMatch(
    /too few calls.*app\/x\n.*nothing was guarded/,
  );
});

test.each([
  [['frobnicate'], 'there is no command "frobnicate"'],
  [['report'], 'report needs a file or directory'],
  [['report', 'missing.json'], 'missing.json: no such file'],
  [['report', 'foreign.json'], 'foreign.json: a trace that tickmark did not write'],
  [['report', 'x', '--bogus'], "Unknown option '--bogus'"],
  [['report', 'x', '--format', 'xml'], '--format must be one of'],
  [['report', 'x', '--top', 'all'], '--top must be a whole number'],
  [['merge', 'x'], 'merge needs -o FILE'],
  [['diff', 'x'], 'diff needs BEFORE and AFTER'],
  [['diff', 'x', 'y', '--fail-above', 'lots'], '--fail-above must be a percentage'],
  [
    ['timeit', '--async', '--timeout', '99999999999', 'next()'],
    '--timeout must be a whole number from 1 to',
  ],
  [['timeit', '--repeats', '1000001', '1'], '--repeats must be a whole number from 1 to'],
  [['run', '--repeat', '0', 'node'], '--repeat must be'],
  [['run'], 'run needs a command'],
  [['run', '--', 'no-such-program'], 'cannot run no-such-program: no such command'],
])('%j exits 2 with one line', (args, cause) => {
  const { status, stdout, stderr } = app({ 'foreign.json': '{"traceEvents":[]}' }).tickmark(args);
  expect([status, stdout, stderr.trimEnd().split('\n')]).toEqual([
    2,
    '',
    [expect.stringContaining(cause)],
  ]);
});

test('--help has examples, and --version the version', () => {
  const { tickmark } = app();
  for (const command of [[], ['run'], ['report'], ['merge'], ['diff']]) {
    expect(tickmark([...command, '--help']).stdout).toMatch(
      new RegExp(`^Usage: tickmark ${command}[^]*Example`),
    );
  }
  expect(
    tickmark(['--help'])
      .stdout.match(/tickmark [a-z]+ \S+/g)
      .slice(0, 2),
  ).toEqual(['tickmark run --all', 'tickmark attach PID']);
  expect(tickmark(['--version']).stdout).toBe(`${version}\n`);
});
