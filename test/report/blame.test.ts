// Which line each rule names, where the profile has stacks.

import { describe, expect, test } from 'vitest';
import { render } from '../../src/report/index.js';
import {
  frameOf,
  kindsOf,
  placesOf,
  profileOf,
  reached,
  rowsOf,
  spanOf,
  stallsOf,
  textsOf,
} from './written.js';

const HELPER = 'rows db.js:10';
const API = { peer: 'api:443' };
const route = (name, ...waits) => spanOf(name, { waits });

describe('a slow wait', () => {
  const quick = route('GET /me', reached(`${HELPER}, me users.js:4`, 100, 100));

  test('is blamed on the line that calls the helper', () => {
    const slow = route('GET /sales', reached(`${HELPER}, sales report.js:7`, 100, 9000));
    const profile = profileOf([slow, quick]);
    expect(rowsOf(profile)).toEqual([
      {
        kind: 'wait',
        text: 'GET /sales waits for 10.0.0.5:5432: 90.0 ms of its 90.5 ms',
        time: 9000,
        path: [{ scope: 'http', name: 'GET /sales' }],
        file: 'report.js',
        line: 7,
        stack: [HELPER, 'sales report.js:7'].map(frameOf),
      },
    ]);
    expect(render(profile, { view: 'findings' })).toMatch(/report\.js:7\s+through rows db\.js:10/);
  });

  test('and another through the same helper are two findings', () => {
    const slow = [7, 30].map((line) =>
      route(`GET /${line}`, reached(`${HELPER}, f${line} report.js:${line}`, 100, 9000 - line)),
    );
    expect(placesOf([...slow, quick])).toEqual(['wait report.js:7', 'wait report.js:30']);
  });

  test('stays in a function that is slow for all of its callers', () => {
    const slow = ['a', 'b'].map((name) =>
      route(name, reached(`${HELPER}, byEmail users.js:9, ${name} ${name}.js:2`, 100, 9000)),
    );
    expect(placesOf([...slow, quick])).toEqual(['wait users.js:9']);
  });

  test('is found among quick requests to the same host', () => {
    const sent = spanOf('GET api:443', {
      ...{ parent: 0, scope: 'http:client', calls: 300, busy: 0 },
      waits: [200, 8000, 200].map((ms, i) =>
        reached(`get api.js:3, page page.js:${11 + i}`, 100, ms, API),
      ),
    });
    expect(placesOf([spanOf('GET /page', { total: 8450 }), sent])).toEqual(['wait page.js:12']);
  });

  test('is none once the response has begun to flow', () => {
    const stream = (flowing) =>
      route('GET /events', reached('send sse.js:8', 400, 20_000, { kind: 'timer', flowing }));
    expect([kindsOf([stream(0)]), kindsOf([stream(20_000)])]).toEqual([['wait'], []]);
  });
});

describe('many waits', () => {
  const LOOP = `${HELPER}, findById db.js:14, feed feed.js:20, handle app.js:5`;

  test('are blamed on their loop', () => {
    const feed = route('GET /feed', reached(LOOP, 10_000, 6200, { inLoop: 3 }));
    expect(rowsOf(profileOf([feed]))).toMatchObject([
      {
        kind: 'repeated',
        text: 'GET /feed waits 100 times a call for 10.0.0.5:5432, one after another: 62.0 ms of its 62.5 ms',
        file: 'feed.js',
        line: 20,
      },
    ]);
  });

  test('from different lines through one helper are no loop', () => {
    const waits = Array.from({ length: 12 }, (_, i) =>
      reached(`${HELPER}, settings app.js:${20 + i}`, 100, 100),
    );
    expect(kindsOf([route('GET /settings', ...waits)])).toEqual([]);
  });

  test('count when they are sent all at once', () => {
    const all = (count) => reached(LOOP, count, 6200, { inLoop: 3, shared: 6100 });
    expect(textsOf([route('GET /feed', all(4000))])).toEqual([
      'GET /feed waits 40 times a call for 10.0.0.5:5432, many at once: 62.0 ms of its 62.5 ms',
    ]);
    expect(kindsOf([route('GET /feed', all(2000))])).not.toContain('repeated');
  });

  test('with large answers, as from a cursor, are no loop, but are told', () => {
    const cursor = reached(LOOP, 10_000, 6200, { inLoop: 3, bytes: 10_000 * 60_000 });
    expect(kindsOf([route('GET /export', cursor)])).toEqual(['wait']);
  });
});

describe('the advice for many waits', () => {
  const adviceFor = (more) =>
    render(profileOf([route('GET /', reached('all all.js:3', 4000, 4000, more))]), {
      format: 'markdown',
    });

  test.each([
    ['a join', {}],
    ['`MGET`', { peer: 'cache:6379' }],
    ['Start the program once', { kind: 'process', peer: 'git' }],
  ])('fits the peer: %s', (words, more) => expect(adviceFor(more)).toContain(words));
});

describe("a script's many waits", () => {
  const kindsIn = (...waits) =>
    kindsOf(
      [],
      { serving: undefined, outside: { total: 3000, busy: 100, waits } },
      { duration: 3000 },
    );
  const asking = (count, ms, more = {}) => ({ ...reached('next work.js:5', count, ms), ...more });

  test('are a loop of round trips', () => expect(kindsIn(asking(900, 2700))).toEqual(['repeated']));

  test.each([
    ['block until there is work', [asking(35, 2800)]],
    ['drive its own server', [asking(900, 2700, { ownServer: 1 })]],
    ['poll', [asking(900, 2700), reached('next work.js:8', 900, 90, { kind: 'timer' })]],
  ])('are told, but as no loop, if they %s', (_, waits) => {
    expect(kindsIn(...waits)).toEqual(['wait']);
  });
});

test("a wait for a route in the same profile is one finding with that route's own", () => {
  const sent = spanOf('GET 127.0.0.1:3000', {
    ...{ parent: 0, scope: 'http:client', busy: 0 },
    waits: [reached('page front.js:4', 100, 9200, { peer: '127.0.0.1:3000' })],
  });
  const profile = profileOf([
    spanOf('GET /page', { total: 9300 }),
    sent,
    route('GET /prices', reached('prices back.js:9', 3000, 9000)),
    spanOf('GET /health', { calls: 900 }),
  ]);
  expect(rowsOf(profile)).toMatchObject([
    {
      kind: 'repeated',
      text: 'GET /page waits for 127.0.0.1:3000: 92.0 ms of its 93.0 ms. There, GET /prices waits 30 times a call for 10.0.0.5:5432, one after another: 90.0 ms of its 90.5 ms',
      stack: ['prices back.js:9', 'page front.js:4'].map(frameOf),
    },
  ]);
});

describe('a sequence', () => {
  const steps = (times, more = () => ({})) =>
    times.map((ms, i) =>
      reached(`get api.js:3, home home.js:${5 + i}`, 100, ms, { ...API, ...more(ms) }),
    );

  test('names its lines, and the gain if they are independent', () => {
    expect(rowsOf(profileOf([route('GET /', ...steps([4000, 5000, 3000, 4000]))]))).toMatchObject([
      {
        kind: 'sequence',
        text: 'GET / waits on lines 5, 6, 7 and 8, one after another: 160 ms of its 161 ms. If they are independent, starting them together saves 110 ms a call',
        time: 11_000,
        file: 'home.js',
        line: 5,
      },
    ]);
  });

  test('is gone when they are started together', () => {
    const together = steps([3000, 1000, 500, 500], (shared) => ({ shared }));
    expect(kindsOf([route('GET /', ...together)])).toEqual([]);
  });

  test('of two short steps, or of quick ones, is none', () => {
    expect(kindsOf([route('GET /', ...steps([4000, 4000]))])).not.toContain('sequence');
    expect(kindsOf([route('GET /', ...steps([300, 300, 300, 300]))])).toEqual(
      Array(4).fill('wait'),
    );
  });
});

test('a connection for each call is a finding, and those that fill a pool are none', () => {
  const opening = (opened) =>
    route(
      'GET /loans',
      reached('loans loans.js:12', opened, 15 * opened, { opened }),
      reached('loans loans.js:13', 100, 200),
    );
  expect(rowsOf(profileOf([opening(100)]))).toMatchObject([
    {
      kind: 'connect',
      text: 'GET /loans opens 100 new connections to 10.0.0.5:5432 in 100 calls, and waits for them to open: 15.0 ms of its 17.5 ms',
      file: 'loans.js',
      line: 12,
    },
    { kind: 'wait', line: 13 },
  ]);
  expect(kindsOf([opening(20)])).toEqual(['wait', 'wait']);
});

describe('a queue', () => {
  test('for connections is blamed on the line that waits while it holds one', () => {
    const order = route(
      'POST /order',
      reached('order order.js:3', 200, 20_000, { queued: 19_500, held: 8000 }),
      reached('quote api.js:9, order order.js:5', 100, 8000, API),
    );
    expect(rowsOf(profileOf([order]))).toMatchObject([
      {
        kind: 'queue',
        text: 'Waits for 10.0.0.5:5432 spent 98% of their time in a queue: 19.5 s. POST /order holds them while it waits for api:443',
        file: 'order.js',
        line: 5,
      },
    ]);
  });

  test('comes after the loop that fills it', () => {
    const feed = route('GET /feed', reached('feed feed.js:9', 3000, 9000, { queued: 6000 }));
    const other = route('GET /me', reached('me me.js:2', 100, 9000, { queued: 8500 }));
    expect(placesOf([feed, other])).toEqual(['repeated feed.js:9', 'queue feed.js:9']);
  });

  test('is blamed on the line that uses a connection longest in a call, not on its many victims', () => {
    const slow = spanOf('GET /sales', {
      calls: 10,
      waits: [reached('sales sales.js:7', 10, 2000)],
    });
    const victims = spanOf('GET /me', {
      calls: 3000,
      waits: [reached('me me.js:2', 3000, 30_000, { queued: 27_000 })],
    });
    expect(placesOf([slow, victims])).toEqual(['queue sales.js:7', 'wait sales.js:7']);
  });

  test('for the thread pool is blamed on the jobs that fill it', () => {
    const read = reached('logo files.js:4', 100, 9000, { kind: 'file', queued: 8900 });
    const pack = reached('pack files.js:9', 100, 20_000, { kind: 'threadpool' });
    expect(placesOf([route('GET /logo', read), route('GET /zip', pack)])).toEqual([
      'queue files.js:9',
    ]);
  });
});

test("a child's wait is found, though its launcher's time outside any span is longer than the run", () => {
  const waits = [reached('retry slow.js:10', 3, 2500, { kind: 'timer' })];
  const tree = { serving: undefined, outside: { total: 14_000, busy: 5000, waits } };
  expect(textsOf([], tree, { duration: 8000 })).toEqual([
    'The program waits 3 times for a timer: 2.50 s of its 8.00 s',
  ]);
});

test("a stall in a package names that package's function", () => {
  const place = frameOf('tarballUrl node_modules/registry/url.js:9');
  const stalling = spanOf('GET /huge', { busy: 950, stalls: stallsOf(3, 300, place) });
  expect(rowsOf(profileOf([stalling]))).toMatchObject([
    { text: expect.stringContaining('in tarballUrl of registry'), ...place, package: 'registry' },
  ]);
});

test('a timer that outlasts the work is named by the line that set it', () => {
  const script = (lingered) => ({
    serving: undefined,
    outside: {
      ...{ total: 3300, busy: 200 },
      waits: [reached('limit cli.js:17', 0, 0, { kind: 'timer', lingered })],
    },
  });
  expect(rowsOf(profileOf([], script(3000), { duration: 3300 }))).toMatchObject([
    {
      kind: 'linger',
      text: 'The work was over, but a timer that stems from this line kept the process alive for 3.00 s',
      ...{ time: 3000, file: 'cli.js', line: 17 },
    },
  ]);
  expect(kindsOf([], script(400), { duration: 3300 })).toEqual([]);
});

describe('work', () => {
  const [HANDLE, CHECK] = ['handle app.js:3', 'check contacts.js:18'].map(frameOf);
  const IMPORT = spanOf('POST /import', { busy: 1000 });
  const working = (callee, does?) => ({
    functions: [HANDLE, CHECK, callee ?? CHECK],
    stacks: [0, -1, 0, 0, 0, 0, 1, callee ? 100 : 900, ...(callee ? [0, 1, 2, 800] : [])],
    lines: [
      { ...CHECK, at: 22, callee, does, weight: 800 },
      { ...CHECK, at: 19, weight: 100 },
      { ...HANDLE, at: 6, callee: CHECK, weight: 900 },
    ],
  });

  test('is blamed on its hottest line, below the lines that call it', () => {
    expect(rowsOf(profileOf([IMPORT], working(undefined)))).toEqual([
      {
        kind: 'cpu',
        text: 'POST /import spends 90% of its time in check: 9.00 ms a call, 900 ms in all',
        time: 900,
        path: [{ scope: 'http', name: 'POST /import' }],
        ...{ name: 'check', file: 'contacts.js', line: 22 },
        stack: ['check contacts.js:22', 'handle app.js:6'].map(frameOf),
      },
    ]);
  });

  test.each([
    ['a regular expression', { name: 'RegExp: ^(a+)+$', file: '', line: 0 }],
    ['JSON.stringify', undefined, 'JSON.stringify'],
    ['the blocking call readFileSync', frameOf('readFileSync node:fs:440')],
    ['the package ajv', frameOf('compile node_modules/ajv/core.js:9'), undefined, 'ajv'],
  ])('may be mostly in %s', (deed, callee, does?, itsPackage?) => {
    const [finding] = rowsOf(profileOf([IMPORT], working(callee, does)));
    expect(finding.text).toContain(`in check, mostly in ${deed}: `);
    expect([finding.line, finding.package]).toEqual([22, itsPackage]);
  });

  test('is in every call if even the quickest call is long', () => {
    const textWith = (values) => {
      const rows = [{ scope: 'http', name: 'POST /import', kind: 'time', values }];
      return textsOf([IMPORT], working(undefined), { rows })[0];
    };
    expect(textWith([9, 10, 11])).toMatch(/Every call does this work$/);
    expect(textWith([0.5, 10, 20])).not.toContain('Every call');
  });

  test('that stalls the thread has its line too', () => {
    const stalling = { ...IMPORT, stalls: stallsOf(3, 300, CHECK) };
    expect(placesOf([stalling], working(undefined))).toEqual(['stall contacts.js:22']);
  });
});

test('findings are ranked by what they cost the run, not by a sum of waits that overlap', () => {
  const crowd = spanOf('GET /poll', {
    calls: 6000,
    waits: [reached('poll poll.js:2', 6000, 600_000, API)],
  });
  const lone = route('GET /feed', reached('feed feed.js:9', 100, 29_000));
  const rows = rowsOf(
    profileOf([crowd, lone, spanOf('POST /', { busy: 30_500, stalls: stallsOf(61, 500) })]),
  );
  expect(rows.map(({ kind, time }) => [kind, time])).toEqual([
    ['stall', 30_500],
    ['wait', 600_000],
    ['wait', 29_000],
  ]);
});
