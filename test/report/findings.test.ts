import { expect, test } from 'vitest';
import { diff, render } from '../../src/report/index.js';
import { seededRandom } from '../support/numbers.js';
import {
  DISCOUNTS,
  kindsOf,
  profileOf,
  reached,
  rowsOf,
  spanOf,
  stallsOf,
  textsOf,
  waitOf,
} from './written.js';

const ORDERS = spanOf('GET /orders', { waits: [waitOf(4000, 9800, { serial: 4000 })] });
const CART = spanOf('POST /cart', { busy: 950, stalls: stallsOf(3, 300) });
const working = (node, ms) => ({ functions: [DISCOUNTS], stacks: [node, -1, 0, ms] });

test('waits one after another are one finding, with the span and the line', () => {
  expect(rowsOf(profileOf([ORDERS]))).toEqual([
    {
      kind: 'repeated',
      stack: [expect.objectContaining({ file: 'orders.js', line: 20 })],
      text: 'GET /orders waits 40 times a call for 10.0.0.5:5432, one after another: 98.0 ms of its 98.5 ms',
      time: 9800,
      path: [{ scope: 'http', name: 'GET /orders' }],
      file: 'orders.js',
      line: 20,
    },
  ]);
  expect(
    kindsOf([spanOf('side by side', { waits: [waitOf(2000, 9800, { serial: 100 })] })]),
  ).toEqual(['wait']);
  expect(textsOf([spanOf('GET /all', { waits: [waitOf(4000, 9800, { serial: 100 })] })])).toEqual([
    'GET /all waits 40 times a call for 10.0.0.5:5432, many at once: 98.0 ms of its 98.5 ms',
  ]);
});

test('so are those through a wrapper, unless its calls overlap', () => {
  const query = (more) =>
    spanOf('query', {
      ...{ parent: 0, scope: 'app', calls: 2000, waits: [waitOf(2000, 4000)], ...more },
      origins: [{ name: '', file: 'loop.js', line: 7, weight: 2000 }],
    });
  const parent = spanOf('GET /list', { total: 4100 });
  expect(rowsOf(profileOf([parent, query()]))).toMatchObject([
    { kind: 'repeated', path: [{ name: 'GET /list' }], file: 'loop.js', line: 7 },
  ]);
  expect(kindsOf([parent, query({ overlaps: 1900 })])).toEqual([]);
});

test('a queue is blamed on no span, and those that stand in it or behind a stall are not slow themselves', () => {
  const queuing = spanOf('GET /a', {
    waits: [waitOf(100, 10_000, { queued: 9000, connections: 2 })],
  });
  const behind = spanOf('GET /b', {
    waits: [waitOf(100, 4000, { behind: 3900, peer: 'cache:1' })],
  });
  expect(rowsOf(profileOf([queuing, behind]))).toEqual([
    {
      kind: 'queue',
      stack: [expect.objectContaining({ file: 'orders.js', line: 20 })],
      text: 'Waits for 10.0.0.5:5432 spent 90% of their time in a queue, on 2 connections: 9.00 s',
      ...{ time: 9000, file: 'orders.js', line: 20 },
    },
  ]);
  const saturated = spanOf('GET /c', {
    waits: [waitOf(100, 10_000, { queued: 9000, behind: 9500 })],
  });
  expect(kindsOf([saturated])).toEqual([]);
});

test('a stall names its function, which is then no finding of its own', () => {
  expect(textsOf([CART], working(0, 900))).toEqual([
    'POST /cart blocked the thread 3 times, for up to 300 ms, in recomputeDiscounts; requests that arrive meanwhile are delayed before they can be timed',
  ]);
  expect(textsOf([spanOf('POST /cart', { busy: 1000 })], working(0, 900))).toEqual([
    'POST /cart spends 90% of its time in recomputeDiscounts: 9.00 ms a call, 900 ms in all',
  ]);
});

test.each([
  ['one short one', { stalls: stallsOf(1, 150) }],
  [
    "the collector's",
    { stalls: stallsOf(3, 300, { name: '(garbage collector)', file: '', line: 0 }) },
  ],
  ["a first call's", { earlyStalls: stallsOf(1, 900) }],
  [
    'those that hold nothing up, in every call',
    { calls: 3, stalls: stallsOf(3, 300, DISCOUNTS, 0) },
  ],
])('of stalls, %s is no finding', (_, more) => {
  expect(kindsOf([spanOf('job', { busy: 950, ...more })])).toEqual([]);
});

test('start-up is told apart from serving', () => {
  const outside = { total: 20_000, busy: 9000, waits: [], earlyStalls: stallsOf(1, 8000) };
  const serving = { ports: [], startUp: [{ ...DISCOUNTS, weight: 8000 }] };
  const migration = spanOf('migrate', {
    scope: 'app',
    calls: 1,
    early: 1,
    waits: [waitOf(1, 600)],
  });
  expect(textsOf([migration], { outside, serving, ...working(-1, 8000) })).toEqual([
    'During start-up, the program spends 8.00 s in recomputeDiscounts',
  ]);
});

test('the load that a run sends to its own server is not blamed, but the same requests to another are', () => {
  const sent = (port) =>
    spanOf(`GET 127.0.0.1:${port}`, {
      scope: 'http:client',
      waits: [waitOf(100, 9000, { peer: `127.0.0.1:${port}` })],
    });
  expect([kindsOf([sent(3000)]), kindsOf([sent(4000)])]).toEqual([[], ['repeated']]);
});

/** A reading for each second. `heapAt` gives megabytes, and every fifth collection is a full one. */
const memoryOf = (heapAt, isFull = (s) => s % 5 === 0, column = 2) => ({
  memory: [
    {
      ...{ pid: 1, thread: 0, title: 'shop', started: 1 },
      readings: Array.from({ length: 31 }, (_, s) =>
        [1000 * s, 500 * s, 1e7, 1e6, Number(isFull(s))].with(column, 1e6 * heapAt(s)),
      ),
    },
  ],
});

test('growth is what rose from the first collection to the last, in the heap or outside it', () => {
  const leak = (s) => 20 + 10 * s;
  expect(textsOf([], {}, memoryOf(leak))).toEqual([
    'What the heap keeps after collections rose all through the run, from 50.0 MB to 320 MB in 27.0 s. Run again with --heap to see what holds it',
  ]);
  expect(textsOf([], {}, memoryOf(leak, undefined, 3))[0]).toMatch(/^Memory outside the heap/);
});

test.each([
  ['start-up', (s) => (s < 2 ? 5 : 300)],
  ['a cache that fills', (s) => 20 + 20 * Math.min(s, 15)],
  ['garbage between full collections', (s) => 20 + 60 * (s % 5)],
  ['garbage that no full collection has come to', (s) => 20 + 10 * s, (s) => s === 0],
  ['garbage after an early full collection', (s) => 20 + 10 * s, (s) => s <= 6],
  ['a few megabytes', (s) => 20 + s / 3],
])('%s is no growth', (_, heapAt, isFull?) => {
  expect(kindsOf([], {}, memoryOf(heapAt, isFull))).toEqual([]);
});

const threadOf = (memory, more) => ({ memory: [{ ...memory.memory[0], ...more }] });

test('the collection at the end confirms a rise, or shows that it was garbage', () => {
  const unconfirmed = memoryOf(
    (s) => 20 + 10 * s,
    (s) => s === 0,
  );
  const endingAt = (heap) =>
    kindsOf([], {}, threadOf(unconfirmed, { atEnd: { date: 30_100, heap, external: 1e6 } }));
  expect([endingAt(318e6), endingAt(22e6)]).toEqual([['growth'], []]);
});

test('of a process that died, a rise needs no full collection, and a heap near its limit is growth', () => {
  const unconfirmed = memoryOf(
    (s) => 20 + 10 * s,
    (s) => s === 0,
  );
  expect(kindsOf([], {}, threadOf(unconfirmed, { limit: 4e9 }))).toEqual(['growth']);
  const peak = { date: 900, heap: 110e6, external: 1e6, confirmed: 0 };
  const blocked = { readings: [[0, 0, 6e6, 1e6, 0]], peak };
  expect(textsOf([], {}, threadOf(unconfirmed, { ...blocked, limit: 128e6 }))).toEqual([
    'What the heap keeps after collections rose all through the run, from 6.00 MB to 110 MB in 900 ms, and was last seen near its limit of 128 MB. Run again with --heap to see what holds it',
  ]);
  expect(kindsOf([], {}, threadOf(unconfirmed, blocked))).toEqual([]);
});

test('growth of the resident size alone is told, unless a worker may have it', () => {
  const [main] = memoryOf(() => 20).memory;
  main.readings = main.readings.map((it, s) => [...it, 50e6 + 10e6 * s]);
  main.peak = { date: 0, heap: 20e6, external: 1e6, confirmed: 21e6 };
  expect(textsOf([], {}, { memory: [main] })).toEqual([
    'Memory outside V8, as of an addon or an embedded database, rose all through the run, from 80.0 MB to 350 MB in 27.0 s',
  ]);
  const worker = {
    ...memoryOf(() => 200).memory[0],
    thread: 1,
    peak: { ...main.peak, heap: 200e6 },
  };
  expect(kindsOf([], {}, { memory: [main, worker] })).toEqual([]);
});

test('Buffers that stay until a script ends are growth, and no peak', () => {
  const rising = memoryOf((s) => 20 + 10 * s, undefined, 3);
  const peak = { date: 30_000, heap: 10e6, external: 320e6, confirmed: 330e6 };
  const atEnd = { date: 60_000, heap: 10e6, external: 1e6 };
  expect(kindsOf([], {}, threadOf(rising, { peak, atEnd }))).toEqual(['growth']);
});

test('a thread that lived for a moment has no growth', () => {
  const [{ readings }] = memoryOf((s) => 20 + 2 * s).memory;
  expect(kindsOf([], {}, threadOf(memoryOf(Number), { readings }))).toEqual(['growth']);
  const brief = readings.map(([date, work, ...rest]) => [date / 40, work / 40, ...rest]);
  expect(kindsOf([], {}, threadOf(memoryOf(Number), { readings: brief }))).toEqual([]);
});

test('what modules that load after the start may take is no growth', () => {
  const functions = [{ name: 'import typescript', file: 'transform.js', line: 1 }];
  const isGrowth = (loadingMs) =>
    kindsOf(
      [],
      { functions, stacks: [-1, -1, 0, loadingMs] },
      memoryOf((s) => 20 + s),
    ).includes('growth');
  // The thread works for 15 s, and the rise is 27 MB.
  expect([isGrowth(300), isGrowth(400)]).toEqual([true, false]);
});

test('growth names the holder of its thread', () => {
  const holder = {
    holder: 'flags._events.change',
    file: 'flags.js',
    line: 2,
    bytes: 250e6,
    parts: 1072,
    what: 'closure',
    made: { file: 'flags.js', line: 13 },
    pid: 1,
    thread: 0,
  };
  const holders = [{ ...holder, holder: 'elsewhere', bytes: 300e6, pid: 2 }, holder];
  expect(rowsOf(profileOf([], {}, { ...memoryOf((s) => 20 + 10 * s), holders }))).toMatchObject([
    {
      text: 'What the heap keeps after collections rose all through the run, from 50.0 MB to 320 MB in 27.0 s. 250 MB are held by flags._events.change, in 1,072 closures from flags.js:13',
      ...{ kind: 'growth', bytes: 270e6, holder: holder.holder, file: 'flags.js', line: 2 },
    },
  ]);
});

test('a peak says how high memory went, and what was under way; one of mere garbage is none', () => {
  const peak = {
    date: 10_000,
    heap: 20e6,
    external: 980e6,
    confirmed: 990e6,
    underWay: { kind: 'file', count: 800 },
  };
  const reads = spanOf('import', { waits: [waitOf(800, 90, { kind: 'file', peer: undefined })] });
  expect(
    rowsOf(
      profileOf(
        [reads],
        {},
        threadOf(
          memoryOf(() => 20),
          { peak },
        ),
      ),
    ),
  ).toMatchObject([
    {
      text: 'The memory rose to 1.00 GB, mostly outside the heap, as Buffers are, from a usual 21.0 MB, with 800 file operations under way at once, most from this line. Run again with --heap to see what allocates',
      ...{ kind: 'peak', bytes: 1e9, file: 'orders.js', line: 20 },
    },
  ]);
  const garbage = { date: 10_000, heap: 300e6, external: 1e6, confirmed: 25e6 };
  expect(
    kindsOf(
      [],
      {},
      threadOf(
        memoryOf(() => 20),
        { peak: garbage },
      ),
    ),
  ).toEqual([]);
});

test('where collections take much of the time, the function that makes the garbage is named', () => {
  const functions = [
    { name: '(garbage collector)', file: '', line: 0 },
    { name: 'parse', file: 'node:url', line: 1 },
  ];
  const allocated = {
    functions: [DISCOUNTS, functions[1]],
    stacks: [-1, -1, 0, 3e9, -1, -1, 1, 1e9],
  };
  expect(
    rowsOf(profileOf([], { functions, stacks: [-1, -1, 0, 4000, -1, -1, 1, 6000], allocated })),
  ).toMatchObject([
    {
      text: 'Garbage collection takes 40% of all work, 4.00 s. recomputeDiscounts makes 75% of the garbage: 3.00 GB',
      ...{ kind: 'cpu', ...DISCOUNTS },
    },
  ]);
});

test('there are five at most, the costliest first, and a rare kind keeps its place', () => {
  const slow = [1, 2, 3, 4, 5, 6].map((n) =>
    spanOf(`GET /${n}`, { waits: [waitOf(100, 10_000 + n, {}, n)] }),
  );
  const profile = profileOf([...slow, CART]);
  expect(rowsOf(profile).map(({ line }) => line)).toEqual([6, 5, 4, 3, 33]);
  expect(render(profile)).toContain('2 more findings: --view findings --top 7');
  expect(rowsOf(profile, { top: 7 })).toHaveLength(7);
  expect(rowsOf(profile, { filter: 'cart' })).toHaveLength(1);
});

test('they open the table and the Markdown, which also says what to try; with none, a report says so', () => {
  expect(
    render(profileOf([ORDERS]))
      .split('\n')
      .slice(2, 4),
  ).toEqual([
    '1. GET /orders waits 40 times a call for 10.0.0.5:5432, one after another: 98.0 ms of its 98.5 ms',
    '   orders.js:20',
  ]);
  const markdown = render(profileOf([ORDERS]), { format: 'markdown' }).split('\n');
  expect(markdown[2]).toMatch(/^1\. GET \/orders waits 40 times .* \(orders\.js:20\)$/);
  expect(markdown[3]).toMatch(/^ {3}- Ask for all of them in one request/);
  expect(markdown.join('\n')).toMatch(/\| waits for \|[^]*self leaves out the spans inside them/);
  expect(render(profileOf([spanOf('GET /')])).replaceAll('\n', ' ')).toContain(
    'No findings, but it was recorded without --cpu, --monitor. GET / has the most time of any span, 9% of all.',
  );
});

test('a diff tells which are gone and which are new, the costliest first', () => {
  const change = diff(profileOf([ORDERS]), profileOf([CART]));
  expect(rowsOf(change).map(({ status, kind }) => `${status} ${kind}`)).toEqual([
    'gone repeated',
    'new stall',
  ]);
  const mended = diff(profileOf([ORDERS, CART]), profileOf([CART]));
  expect(rowsOf(mended).map(({ status }) => status)).toEqual(['gone', 'still']);
});

test('in CSV, a finding with no span has empty cells; a flame graph of findings is refused', () => {
  const profile = profileOf(
    [CART],
    {},
    memoryOf((s) => 20 + 10 * s),
  );
  const [head, stall, growth] = render(profile, { view: 'findings', format: 'csv' }).split(/\r?\n/);
  expect(head).toBe('kind,text,time,path,name,file,line,stack,package,bytes,holder');
  expect(stall).toMatch(
    /^stall,".*",900,http POST \/cart,recomputeDiscounts,cart.js,33,recomputeDiscounts cart.js:33,,,$/,
  );
  expect(growth).toMatch(/^growth,".*",0,,,,,,,270000000,$/);
  expect(() => render(profile, { view: 'findings', format: 'folded' })).toThrow(
    'is no flame graph',
  );
  expect(render(profile, { view: 'tree' })).toContain('3 stalls, up to 300 ms');
});

test('a finding and the row of its span tell of the same stalls', () => {
  const early = { ...stallsOf(2, 943), time: 1000 };
  const profile = profileOf([
    spanOf('POST /cart', { busy: 2100, stalls: stallsOf(10, 105), earlyStalls: early }),
  ]);
  expect(rowsOf(profile)[0].text).toContain('12 times, for up to 943 ms');
  expect(render(profile, { view: 'tree' })).toContain('12 stalls, up to 943 ms');
});

test('a pause from outside is no stall and no slow wait', () => {
  const paused = { name: '(paused)', file: '', line: 0 };
  const slow = spanOf('GET /a', { calls: 10, waits: [waitOf(10, 2100)] });
  const stalled = spanOf('GET /b', { busy: 2050, stalls: stallsOf(1, 2000, paused) });
  expect(kindsOf([slow])).toEqual(['wait']);
  expect(kindsOf([slow, stalled], { paused: 2000 })).toEqual([]);
});

test('a span or a kind can be ignored, also in a diff, and a name that is neither is told', () => {
  const profile = profileOf([ORDERS, CART]);
  const without = (...ignore) => rowsOf(profile, { ignore }).map(({ kind }) => kind);
  expect(without()).toEqual(['repeated', 'stall']);
  expect(without('stall')).toEqual(['repeated']);
  expect(without('GET /orders')).toEqual(['stall']);
  expect(without('http GET /orders', 'stall')).toEqual([]);
  expect(rowsOf(diff(profileOf([]), profile), { ignore: ['repeated'] })).toMatchObject([
    { status: 'new', kind: 'stall' },
  ]);
  expect(render(profile, { ignore: ['GET /order'] })).toContain('ignored for "GET /order"');
  expect(() => render(profile, { ignore: 'stall' })).toThrow('an array of strings');
});

test('a large place is told however quick each wait is, and time that is spread thin is no finding', () => {
  const quick = spanOf('GET /', { calls: 5000, busy: 500, waits: [waitOf(5000, 9500)] });
  expect(textsOf([quick])).toEqual(['GET / waits for 10.0.0.5:5432: 1.90 ms of its 2.00 ms']);
  const waits = Array.from({ length: 19 }, (_, i) => waitOf(5000, 500, { peer: `db:${i}` }, i + 1));
  expect(
    render(profileOf([spanOf('GET /', { calls: 5000, busy: 500, waits })])).replaceAll('\n', ' '),
  ).toContain(
    'No findings, but it was recorded without --cpu, --monitor. GET / has the most time of any span, 95% of all, and for 5% of that it waits for db:0 (orders.js:1).',
  );
});

test('any one wait with a large part of the time is in some finding', () => {
  const random = seededRandom(42);
  const upTo = (most) => Math.ceil(most ** random());
  for (let i = 0; i < 200; i++) {
    const [calls, each, ms] = [upTo(1000), upTo(300), 500 + upTo(20_000)];
    const count = calls * each;
    const figures = { bytes: count * upTo(1e6), opened: random() < 0.3 ? count : 0 };
    const waits = [reached('load load.js:7', count, ms, figures)];
    const span = spanOf('GET /', { calls, busy: ms * 4 * random(), waits });
    expect(
      rowsOf(profileOf([span])).map(({ line }) => line),
      JSON.stringify(span),
    ).toContain(7);
  }
});

test('a diff compares by the call, and a finding is gone only if its cost fell', () => {
  const sideOf = (calls, ms) =>
    profileOf([spanOf('GET /', { calls, busy: 0, waits: [waitOf(calls, calls * ms)] })], {
      outside: { total: 0, busy: 20_000, waits: [] },
    });
  const change = diff(sideOf(10, 80), sideOf(1, 95));
  expect(render(change, { view: 'tree' })).toMatch(
    /GET \/ +10 → 1 +80\.0 ms → 95\.0 ms +\+15\.0 ms/,
  );
  expect(render(change, { view: 'waits' })).toMatch(/1 → 1 +80\.0 ms → 95\.0 ms +\+15\.0 ms/);
  expect(rowsOf(change)).toMatchObject([
    { status: 'still', text: expect.stringContaining('80.0 ms → 95.0 ms a call') },
  ]);
  expect(rowsOf(diff(sideOf(10, 80), sideOf(4, 20)))).toMatchObject([{ status: 'gone' }]);
});

test('a diff says why a large change is not clear', () => {
  const sideOf = (values) =>
    profileOf([], {}, { rows: [{ scope: 'app', name: 'load', kind: 'time', values }] });
  const text = render(diff(sideOf([10, 11, 12]), sideOf([10, 11, 114])));
  expect(text).toContain(
    'the mean of load moved by 309%, but its calls, 3 on one side, vary so much',
  );
});

test('a finding that stays says so if its cost for a call has changed', () => {
  const sideOf = (calls, ms) =>
    profileOf([spanOf('GET /', { calls, waits: [waitOf(calls, calls * ms)] })]);
  expect(rowsOf(diff(sideOf(100, 200), sideOf(300, 50)))).toMatchObject([
    {
      status: 'still',
      text: expect.stringMatching(/Its cost has fallen: 200 ms → 50.0 ms a call$/),
    },
  ]);
  expect(rowsOf(diff(sideOf(100, 200), sideOf(300, 190)))[0].text).not.toContain('Its cost');
});

test('growth says how far it went after the last full collection', () => {
  const memory = memoryOf(
    (s) => 20 + 10 * s,
    (s) => s <= 15 && s % 5 === 0,
  );
  expect(textsOf([], {}, memory)[0]).toContain(
    'to 170 MB in 12.0 s. It went on to 320 MB, with no full collection',
  );
});

test('a blocking call and a file get advice of their own', () => {
  const functions = [
    DISCOUNTS,
    { name: 'pbkdf2Sync', file: 'node:internal/crypto/pbkdf2', line: 1 },
  ];
  const hashing = profileOf([spanOf('GET /', { busy: 5000 })], {
    functions,
    stacks: [0, -1, 0, 0, 0, 0, 1, 5000],
  });
  expect(render(hashing, { view: 'findings' })).toContain('Use its asynchronous form');
  const reading = profileOf([
    spanOf('GET /', { waits: [reached('read a.js:1', 6000, 5000, { kind: 'file' })] }),
  ]);
  expect(render(reading, { view: 'findings' })).toContain('Promise.all');
});
