// run --heap, and V8's own files of the heap.

import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { Profile } from 'pprof-format';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { LEAKS, PEAKS } from '../findings/memory.mjs';
import { app, cli, onWindows } from '../support/app.js';
import { NODES } from '../support/matrix.js';
import { program } from './programs.js';

const rowsOf = ({ tickmark }, view, ...files) =>
  JSON.parse(
    tickmark(['report', ...(files.length > 0 ? files : ['p.json']), '--view', view, '-f', 'json'])
      .stdout,
  );

describe.each(NODES)('on %s', (which) => {
  const nodeFor = (skip) => (which === 'this Node' ? process.execPath : program('node', skip));
  const run = (place, node, flag, file) =>
    place.exec(node, [cli, 'run', flag, '-o', 'p.json', '--', node, file]);

  test.for(Object.entries(LEAKS))(
    'the holder of %s',
    ([, [source, holder, line, extension = 'cjs']], { skip }) => {
      const file = `main.${extension}`;
      // A holder needs no long run.
      const place = app({ [file]: source.replace('=== 300', '=== 15') });
      const { status, stderr } = run(place, nodeFor(skip), '--heap', file);
      expect(status, stderr).toBe(0);
      expect(rowsOf(place, 'holders')[0], stderr).toMatchObject({ holder, file, line });
      expect(place.read('p.json')).not.toMatch(/secret|zq7/);
    },
  );

  const ROW = 'Array.from({ length: 300 }, (_, k) => ({ k }))';
  test.for([
    ['keys', 'const seen = {};', "seen['k' + i + 'x'.repeat(9000)] = true", 'seen', 9e6],
    [
      'large strings',
      'const pages = new Map();',
      "i % 100 || pages.set(i, Buffer.alloc(2e6, 'p' + i).toString())",
      'pages',
      20e6,
    ],
    [
      "a WeakMap's values",
      'const meta = new WeakMap(), app = { pool: { open: [] } };',
      `const it = {}; meta.set(it, ${ROW}), app.pool.open.push(it)`,
      'app.pool.open',
      8e6,
    ],
    [
      'a variable in another alphabet',
      'const einträge = { größe: [] };',
      `einträge.größe.push(${ROW})`,
      'einträge.größe',
      8e6,
    ],
    [
      'abort listeners',
      '',
      `const mine = ${ROW}; AbortSignal.any([globalThis.life ??= new AbortController().signal]).addEventListener('abort', () => mine)`,
      "Node's abort listeners",
      8e6,
    ],
    [
      "one signal's listeners",
      'const life = new AbortController();',
      `const mine = ${ROW}; life.signal.addEventListener('abort', () => mine)`,
      expect.stringMatching(/^life/),
      8e6,
    ],
  ])('the holder of %s has all of them', ([, setUp, step, holder, least], { skip }) => {
    const place = app({
      'main.cjs': `${setUp} globalThis.step = (i) => { ${step} }; for (let i = 0; i < 1000; i++) step(i);`,
    });
    const { stderr } = run(place, nodeFor(skip), '--heap', 'main.cjs');
    const [first] = rowsOf(place, 'holders');
    expect(first, stderr).toMatchObject({ holder, file: 'main.cjs', line: 1 });
    expect(first.bytes).toBeGreaterThan(least);
  });

  test.for([
    ["'job_seconds'", { holder: expect.stringMatching(/^latency/), file: 'main.mjs', line: 3 }],
    [
      "['job', 'seconds'].join('_')",
      { file: expect.stringMatching(/prom-client.lib.histogram\.js$/) },
    ],
  ])(
    'what a package keeps under the name %s is in a file that the program uses',
    ([name, expected], { skip }) => {
      const place = app({
        'main.mjs': `import client from 'prom-client';
        const sizes = new client.Histogram({ name: 'job_bytes', help: 'x' });
        const latency = new client.Histogram({ name: ${name}, help: 'x', labelNames: ['job'] });
        for (let i = 0; i < 9000; i++) latency.observe({ job: 'job-' + i }, 0.1);`,
      });
      place.link('prom-client');
      run(place, nodeFor(skip), '--heap', 'main.mjs');
      expect(rowsOf(place, 'holders')[0]).toMatchObject(expected);
    },
  );

  test.for(Object.entries(PEAKS))('a peak when %s', ([, [source, line]], { skip }) => {
    const place = app({ 'main.cjs': source });
    const { stderr } = run(place, nodeFor(skip), '--all', 'main.cjs');
    const ofMemory = rowsOf(place, 'findings').filter(({ bytes }) => bytes);
    expect(ofMemory, stderr).toMatchObject([{ kind: 'peak' }]);
    expect(ofMemory[0].line).toBe(line);
    expect(ofMemory[0].text).toMatch(/Run again with --heap/);
  });

  const LEAK = `const receipts = [];
    setInterval(() => { for (let i = 0; i < 1000; i++) receipts.push(new Array(40).fill(i)); END }, 20);`;

  test('a process that dies of its leak has the holder', ({ skip }) => {
    const place = app({ 'main.cjs': LEAK.replace('END', '') });
    const node = nodeFor(skip);
    const command = [node, '--max-old-space-size=128', 'main.cjs'];
    const { stderr } = place.exec(node, [cli, 'run', '--heap', '-o', 'p.json', '--', ...command]);
    expect(stderr).toContain('heap out of memory');
    expect(rowsOf(place, 'findings')[0], stderr).toMatchObject({
      kind: 'growth',
      holder: 'receipts',
      line: 1,
    });
  });

  test('one that is killed before the first periodic save has its growth', ({ skip }) => {
    const end = "if (receipts.length >= 350_000) process.kill(process.pid, 'SIGKILL');";
    const place = app({ 'main.cjs': LEAK.replace('END', end) });
    const node = nodeFor(skip);
    const command = [cli, 'run', '--all', '-o', 'p.json', '--', node, 'main.cjs'];
    const { stderr } = place.exec(node, command, { AKUKU_INTERVAL: '600' });
    expect(
      rowsOf(place, 'findings').map(({ kind }) => kind),
      stderr,
    ).toContain('growth');
  });

  test.for([
    [
      'a session',
      `const session = new Session(); session.connect(); await session.post('HeapProfiler.startSampling');`,
      `(await session.post('HeapProfiler.stopSampling')).profile`,
    ],
    ['v8.startHeapProfile', 'const handle = v8.startHeapProfile();', 'JSON.parse(handle.stop())'],
  ])("the program's own heap profile, through %s, is whole", ([how, start, stop], { skip }) => {
    if (how.startsWith('v8') && which === 'this Node') skip('Node 20 has none');
    const place = app({
      'main.mjs': `import * as v8 from 'node:v8'; import { Session } from 'node:inspector/promises'; import { snapshot } from 'tickmark';
        const kept = [];
        function before() { for (let i = 0; i < 3000; i++) kept.push(new Array(1000)); }
        function during() { for (let i = 0; i < 3000; i++) kept.push(new Array(1000)); }
        before(); ${start} during(); snapshot();
        const theirs = JSON.stringify(${stop});
        console.log(theirs.includes('"before"'), theirs.includes('"during"'));`,
    });
    const { stdout, stderr } = run(place, nodeFor(skip), '--heap', 'main.mjs');
    expect(stdout, stderr).toBe('false true\n');
    expect(stderr).toContain("the program's own profiler took them over");
    expect(rowsOf(place, 'memory').map(({ name }) => name)).toContain('before');
  });

  test('--heap-prof in NODE_OPTIONS keeps its samples', ({ skip }) => {
    const place = app({
      'main.cjs': `globalThis.kept = (function fill() { return new Array(3e6).fill(1); })();`,
    });
    const env = {
      NODE_OPTIONS: '--heap-prof --heap-prof-name=own.json',
      AKUKU: '1',
      AKUKU_HEAP: '1',
      AKUKU_OUT: 'out',
    };
    place.exec(nodeFor(skip), ['-r', 'tickmark', 'main.cjs'], env);
    expect(place.read('own.json')).toContain('"fill"');
    expect(place.tickmark(['report', 'out']).stdout).toContain(
      "the program's own profiler has them",
    );
  });

  test('allocated bytes are within 15% of a known amount, in each format', ({ skip }) => {
    const place = app({
      'main.cjs': `function small() { globalThis.last = new Array(1000); }
function large() { globalThis.last = new Array(3000); }
for (let i = 0; i < 25_000; i++) small(), large();`,
    });
    const node = nodeFor(skip);
    place.exec(node, [
      cli,
      'run',
      '--heap',
      '-o',
      'p.json',
      '--',
      node,
      '--no-opt',
      '--no-maglev',
      'main.cjs',
    ]);
    const rows = rowsOf(place, 'memory');
    const bytes = rows.find(({ name }) => name === 'large');
    expect(bytes).toMatchObject({ file: 'main.cjs', line: 2, kept: null });
    expect(Math.abs(bytes.allocated / (25_000 * 24_000) - 1)).toBeLessThan(0.15);

    const report = (...args) =>
      place.tickmark(['report', 'p.json', '--view', 'memory', ...args]).stdout;
    expect(report('-f', 'folded')).toContain(`;large main.cjs:2 ${bytes.allocated}\n`);
    report('-f', 'pprof', '-o', 'p.pb');
    const { sample, sampleType, stringTable } = Profile.decode(
      gunzipSync(readFileSync(place.path('p.pb'))),
    );
    expect(stringTable.strings[Number(sampleType[0].unit)]).toBe('bytes');
    expect(sample.map(({ value }) => Number(value[0]))).toContain(bytes.allocated);
    expect(place.tickmark(['diff', 'p.json', 'p.json', '--view', 'memory']).stdout).toMatch(
      /^large +≈\d+ MB → \d+ MB/m,
    );
  });
});

const KEEPING = `const cache = new Map();
const grow = (n) => { for (let i = 0; i < n; i++) cache.set(cache.size, Buffer.alloc(20_000)); };
globalThis.grow = grow;
grow(100);`;

test.skipIf(onWindows)(
  'at Ctrl-C the snapshot is taken, is for its owner alone, and is deleted',
  async () => {
    const place = app({
      'main.cjs': `${KEEPING}\nconsole.log(process.env.AKUKU_SNAPSHOTS); setInterval(() => {}, 1000);`,
    });
    const { child, ended, output } = await place.start([
      cli,
      'run',
      '--heap',
      '--',
      process.execPath,
      'main.cjs',
    ]);
    const directory = output.stdout.trim();
    const modes = new Set([statSync(directory).mode & 0o077]);
    const watching = setInterval(() => {
      try {
        for (const name of readdirSync(directory))
          modes.add(statSync(`${directory}/${name}`).mode & 0o077);
      } catch {
        // It has been deleted.
      }
    }, 5);
    child.kill('SIGINT');
    const { signal, stderr } = await ended;
    clearInterval(watching);
    expect(stderr).toMatch(/^cache +2\.\d+ MB +100 Buffers +main\.cjs:1$/m);
    expect([signal, existsSync(directory), [...modes]]).toEqual(['SIGINT', false, [0]]);
  },
);

test.skipIf(onWindows)(
  'Ctrl-C skips a snapshot that is being taken, and leaves the report',
  async () => {
    const place = app({
      'main.cjs': `require('v8').writeHeapSnapshot = () => require('crypto').pbkdf2Sync('a', 'b', 2e9, 32, 'sha256');
      require('tickmark').timer.count('work'); process.on('SIGINT', () => {}); console.log(process.env.AKUKU_SNAPSHOTS);`,
    });
    const args = ['run', '--heap', '--', 'env', 'NODE_OPTIONS=', process.execPath, 'main.cjs'];
    const { child, ended, output } = await place.start([cli, ...args]);
    await expect.poll(() => output.stderr, { timeout: 60_000 }).toContain('Ctrl-C skips it');
    child.kill('SIGINT');
    const { signal, stdout, stderr } = await ended;
    expect([signal, existsSync(stdout.trim())]).toEqual(['SIGINT', false]);
    expect(stderr).toMatch(/work +1\n[^]*a heap snapshot is missing: it was skipped/);
  },
);

test("what the program holds is its own, though a variable of tickmark's leads there too", () => {
  const place = app({
    'main.cjs': `const row = () => Array.from({ length: 100 }, (_, i) => ({ i }));
for (let i = 0; i < 900; i++) { const mine = row(); setInterval(() => mine, 1e6).unref(); }
for (let i = 0; i < 600; i++) { const mine = row(); process.setMaxListeners(0).on('reload', () => mine); }
// Which of these a path goes through is otherwise a matter of chance.
for (const name of ['clearTimeout', 'clearInterval', 'setImmediate', 'clearImmediate']) delete globalThis[name];`,
  });
  place.tickmark(['run', '--heap', '-o', 'p.json', '--', process.execPath, 'main.cjs']);
  expect(rowsOf(place, 'holders')).toMatchObject([
    { holder: "Node's timers", parts: 900, line: 2 },
    { holder: expect.stringContaining('_events.reload'), parts: 600, line: 3 },
  ]);
});

test("the exit code stays the program's, and the snapshot goes also when the command fails", () => {
  const place = app({
    'out/keep': '',
    'main.cjs': `${KEEPING}\nconsole.log(process.env.AKUKU_SNAPSHOTS); process.exitCode = 7;`,
  });
  expect(place.tickmark(['run', '--heap', '--', process.execPath, 'main.cjs']).status).toBe(7);
  place.write(
    'main.cjs',
    `${place.read('main.cjs')} require('fs').rmSync('out', { recursive: true }); require('fs').writeFileSync('out', '');`,
  );
  const { status, stdout } = place.tickmark([
    'run',
    '--heap',
    '-o',
    'out/p.json',
    '--',
    process.execPath,
    'main.cjs',
  ]);
  expect([status, existsSync(dirname(stdout.trim())), existsSync(stdout.trim())]).toEqual([
    2,
    true,
    false,
  ]);
});

test('where memory would not do, it is skipped, and the report says why', () => {
  const place = app({ 'main.cjs': `${KEEPING}\nprocess.constrainedMemory = () => 1;` });
  const { status, stderr } = place.tickmark(['run', '--heap', '--', process.execPath, 'main.cjs']);
  expect(status).toBe(0);
  expect(stderr).toMatch(/no heap snapshot was taken, as it would need \d+.* of memory/);
});

test('snapshots without a large holder have their totals, and a comparison', () => {
  const place = app({
    'main.cjs': `const { writeHeapSnapshot } = require('v8'); writeHeapSnapshot('a.heapsnapshot');
      globalThis.small = new Array(25_000).fill(0.5); writeHeapSnapshot('b.heapsnapshot');`,
  });
  place.node(['main.cjs']);
  const textOf = (...args) => place.tickmark(args).stdout;
  expect(textOf('report', 'a.heapsnapshot')).toMatch(/the heap holds \d\.\d+ MB in all\n/);
  expect(textOf('report', 'a.heapsnapshot', 'b.heapsnapshot')).toMatch(
    /in all, 2\d\d kB more than in the first/,
  );
  expect(textOf('diff', 'a.heapsnapshot', 'b.heapsnapshot')).toMatch(
    /\(the whole heap\) .*MB → .*MB +\+2\d\d kB/,
  );
});

test("promise reactions are found though V8 calls them native, as Chromium's does", () => {
  const place = app({
    'main.cjs': `${LEAKS['pending promises'][0].replace('=== 300', '=== 15')}
    process.on('exit', () => require('v8').writeHeapSnapshot('a.heapsnapshot'));`,
  });
  place.node(['main.cjs']);
  const heap = place.json('a.heapsnapshot');
  const { node_fields, node_types } = heap.snapshot.meta;
  for (let at = 0; at < heap.nodes.length; at += node_fields.length)
    if (heap.strings[heap.nodes[at + 1]] === 'system / PromiseReaction')
      heap.nodes[at] = node_types[0].indexOf('native');
  place.write('b.heapsnapshot', JSON.stringify(heap));
  const [found] = rowsOf(place, 'holders', 'b.heapsnapshot');
  expect(found).toMatchObject({ holder: 'ready', what: 'promise reaction' });
  expect(found).toEqual(rowsOf(place, 'holders', 'a.heapsnapshot')[0]);
});

test('report opens a snapshot, says which holders grew between two, and names what is wrong with a damaged one', () => {
  const place = app({
    'main.cjs': `${KEEPING}\nconst { writeHeapSnapshot } = require('v8');
      writeHeapSnapshot('a.heapsnapshot'); grow(200); writeHeapSnapshot('b.heapsnapshot');`,
  });
  place.node(['main.cjs']);
  const CACHE = { holder: 'cache', file: 'main.cjs', line: 1 };
  expect(rowsOf(place, 'holders', 'a.heapsnapshot')[0]).toMatchObject({
    ...CACHE,
    parts: 100,
    what: 'Buffer',
  });
  const [grown] = rowsOf(place, 'findings', 'a.heapsnapshot', 'b.heapsnapshot');
  expect(grown).toMatchObject({ ...CACHE, kind: 'growth' });
  expect(grown.bytes / 4e6).toBeCloseTo(1, 1);

  const whole = place.read('a.heapsnapshot');
  for (const [text, cause] of [
    [whole.slice(0, whole.length * 0.7), 'it ends too soon'],
    [whole.replace(/"node_count":\d+/, '"node_count":900000000'), 'do not fit its size'],
    [whole.replace(/"edges":\[\d+,\d+,\d+/, '"edges":[1,1,999999999'), 'leads to no node'],
    [whole.replace('"self_size"', '"size"'), 'a field is missing'],
  ]) {
    place.write('bad.heapsnapshot', text);
    const { status, stderr } = place.tickmark(['report', 'bad.heapsnapshot']);
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(`^tickmark: bad.heapsnapshot: damaged.*${cause}\n$`),
    ]);
  }
});

test('report opens a .heapprofile, which has what is kept', () => {
  const place = app({
    'main.cjs':
      'const all = (globalThis.all = []);\nfunction keep() { all.push(new Array(10_000)); }\nfor (let i = 0; i < 500; i++) (globalThis.keep = keep)();',
  });
  place.node([
    '--no-opt',
    '--heap-prof',
    '--heap-prof-interval=50000',
    '--heap-prof-name=a.heapprofile',
    'main.cjs',
  ]);
  const [first] = rowsOf(place, 'memory', 'a.heapprofile');
  expect(first).toMatchObject({ name: 'keep', file: 'main.cjs', line: 2, allocated: null });
  expect(Math.abs(first.kept / 40e6 - 1)).toBeLessThan(0.15);
});
