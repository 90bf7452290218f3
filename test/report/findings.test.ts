import { expect, test } from 'vitest';
import { emptyProfile } from '../../src/profile/profile.js';
import { diff, parse, render } from '../../src/report/index.js';

const DB = '10.0.0.5:5432';
let serial = 0;

const waitOf = (count, time, more = {}, line = 20) => {
  const figures = { count, time, queued: more.queued ?? 0, behind: more.behind ?? 0 };
  return {
    kind: 'socket',
    peer: DB,
    ...figures,
    lines: [{ file: 'orders.js', line, ...figures }],
    ...more,
  };
};

function spanOf(name, { calls = 100, busy = 50, waits = [], ...more } = {}) {
  const total = waits.reduce((sum, { time }) => sum + time, busy);
  return {
    parent: -1,
    scope: 'http',
    name,
    calls,
    total,
    self: total,
    busy,
    max: total / calls,
    waits,
    ...more,
  };
}

const DISCOUNTS = { name: 'recomputeDiscounts', file: 'cart.js', line: 33 };
const stallsOf = (count, max, place = DISCOUNTS, crowded = count) => ({
  ...{ count, time: count * max, max, crowded },
  functions: [{ ...place, weight: count * max }],
});

/** Of a server, unless `tree` says otherwise. */
const profileOf = (nodes, tree = {}, more = {}) =>
  parse(
    JSON.stringify({
      ...{ ...emptyProfile(), start: 1, end: 30_001, duration: 30_000, ...more },
      sources: [{ id: String(serial++), pid: 1, thread: 0, title: 'shop' }],
      tree: {
        outside: { total: 20_000, busy: 500, waits: [] },
        nodes,
        serving: { ports: [3000], startUp: [] },
        ...tree,
      },
    }),
  );

const rowsOf = (profile, options = {}) =>
  JSON.parse(render(profile, { view: 'findings', format: 'json', ...options }));
const textsOf = (...args) => rowsOf(profileOf(...args)).map(({ text }) => text);
const kindsOf = (...args) => rowsOf(profileOf(...args)).map(({ kind }) => kind);

const ORDERS = spanOf('GET /orders', { waits: [waitOf(4000, 9800, { serial: 4000 })] });
const CART = spanOf('POST /cart', { busy: 950, stalls: stallsOf(3, 300) });
const working = (node, ms) => ({ functions: [DISCOUNTS], stacks: [node, -1, 0, ms] });

test('waits one after another are one finding, with the span and the line', () => {
  expect(rowsOf(profileOf([ORDERS]))).toEqual([
    {
      kind: 'repeated',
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
    'What the heap keeps after collections rose all through the run, from 50.0 MB to 320 MB in 27.0 s; node --heapsnapshot-signal shows what holds it',
  ]);
  expect(textsOf([], {}, memoryOf(leak, undefined, 3))[0]).toMatch(/^Memory outside the heap/);
});

test.each([
  ['start-up', (s) => (s < 2 ? 5 : 300)],
  ['a cache that fills', (s) => 20 + 20 * Math.min(s, 15)],
  ['garbage between full collections', (s) => 20 + 60 * (s % 5)],
  ['garbage that no full collection has come to', (s) => 20 + 10 * s, (s) => s === 0],
  ['a few megabytes', (s) => 20 + s / 3],
])('%s is no growth', (_, heapAt, isFull?) => {
  expect(kindsOf([], {}, memoryOf(heapAt, isFull))).toEqual([]);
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
  expect(render(profileOf([spanOf('GET /')])).split('\n')[2]).toBe(
    'No findings, but it was recorded without --cpu, --monitor. GET / has the most time, 9% of all.',
  );
});

test('a diff tells which are gone, and which are new', () => {
  const change = diff(profileOf([ORDERS]), profileOf([CART]));
  expect(rowsOf(change).map(({ status, kind }) => `${status} ${kind}`)).toEqual([
    'new stall',
    'gone repeated',
  ]);
});

test('in CSV, a finding with no span has empty cells; a flame graph of findings is refused', () => {
  const profile = profileOf(
    [CART],
    {},
    memoryOf((s) => 20 + 10 * s),
  );
  const [head, stall, growth] = render(profile, { view: 'findings', format: 'csv' }).split(/\r?\n/);
  expect(head).toBe('kind,text,time,path,name,file,line,stack,package');
  expect(stall).toMatch(
    /^stall,".*",900,http POST \/cart,recomputeDiscounts,cart.js,33,recomputeDiscounts cart.js:33,$/,
  );
  expect(growth).toMatch(/^growth,".*",0,,,,,,$/);
  expect(() => render(profile, { view: 'findings', format: 'folded' })).toThrow(
    'is no flame graph',
  );
  expect(render(profile, { view: 'tree' })).toContain('3 stalls, up to 300 ms');
});
