// A report shows a place's code, if the file is still the one that ran.

import { rmSync, utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { hashOf } from '../../src/platform/node/sources/code.js';
import { render } from '../../src/report/index.js';
import { app } from '../support/app.js';
import { profileOf, reached, rowsOf, spanOf } from './written.js';

/** A route that waits 50 ms on each of the lines of a file that are given. */
function recorded(code, lines = [2], file = 'home.js') {
  const place = app({ [file]: code });
  const waits = lines.map((line) => reached(`home ${file}:${line}`, 100, 5000));
  const files = [{ file, directory: place.dir, hash: hashOf(code) }];
  return { ...place, profile: profileOf([spanOf('GET /', { waits })], { files }) };
}

const LINE = 'const rows = await query(SALES);';
const CODE = `async function home() {\r\n  ${LINE}\r\n}`;

test.each(['table', 'markdown', 'html'])('%s has the line, unless it is told not to', (format) => {
  const { profile } = recorded(CODE);
  expect(render(profile, { format })).toContain(LINE);
  expect(render(profile, { format, source: false })).not.toContain(LINE);
  expect(JSON.stringify(profile)).not.toContain(LINE);
});

test.each([
  ['is gone', ({ path }) => rmSync(path('home.js'))],
  ['has changed', ({ write }) => write('home.js', `${CODE}\n`)],
  ['was written during the run', ({ path }) => utimesSync(path('home.js'), 10, 10)],
])('a file that %s gives its place alone', (_, change) => {
  const place = recorded(CODE);
  change(place);
  expect(render(place.profile).split('\n')[3]).toBe('   home.js:2');
});

test('the commands take --no-source and --ignore', () => {
  const { profile, write, tickmark } = recorded(CODE);
  write('a.json', JSON.stringify(profile));
  write('b.json', JSON.stringify(profileOf([])));
  for (const command of [
    ['report', 'a.json'],
    ['diff', 'b.json', 'a.json'],
  ]) {
    const print = (...flags) => tickmark([...command, '--view', 'findings', ...flags]).stdout;
    expect(print()).toContain(`home.js:2  ${LINE}`);
    expect(print('--no-source')).toMatch(/home\.js:2$/m);
    expect(print('--ignore', 'stall', '--ignore', 'wait')).not.toContain('GET / waits');
  }
});

test('code stays text', () => {
  const { profile } = recorded('\nawait f(`</script><img src=x>`, "\x1b[2J");');
  expect(render(profile)).toContain('</script><img src=x>');
  expect(render(profile)).not.toContain('\x1b');
  expect(render(profile, { format: 'markdown' })).toMatch(/`` ?await f\(`<\/script>.*; ?``/);
  expect(render(profile, { format: 'html' })).not.toContain('<img src=x>');
});

test('lines that need the results of earlier ones are no sequence', () => {
  const sequenceIn = (...lines) =>
    rowsOf(recorded(lines.join('\n'), [1, 2, 3]).profile).filter(({ kind }) => kind === 'sequence');
  const user = 'const { id } = await user();';
  expect(sequenceIn(user, 'const cart = await cartOf(id);', 'await price(cart);')).toEqual([]);
  expect(sequenceIn(user, 'const cart = await cartOf(key.id);', 'await price();')).toMatchObject([
    { time: 10_000, line: 1 },
  ]);
});

/** Of a route with one file. `more` goes into its tree. */
function routeIn(lines, name, span, more = {}) {
  const code = lines.join('\n');
  const files = [{ file: 'a.js', directory: app({ 'a.js': code }).dir, hash: hashOf(code) }];
  return profileOf([spanOf(name, span)], { files, ...more });
}

test.each(['table', 'markdown', 'html'])(
  '%s shows the callers up to the handler, with their code',
  (format) => {
    const code = ['', 'await fetch(KEYS);', 'const keys = await load();', 'await verify(token);'];
    const waits = [reached('load a.js:2, verify a.js:3, handle a.js:4', 100, 5000)];
    const profile = routeIn(code, 'GET /', { waits });
    expect(render(profile, { format })).toMatch(
      /called from verify a\.js:3.{2,10}const keys = await load[^]*?called from handle a\.js:4.{2,10}await verify/,
    );
    expect(render(profile, { format, source: false })).not.toContain('await verify');
  },
);

test('calls that wait at a lock took turns, and those that wait at a pool queued', () => {
  const textFor = (line) => {
    const waits = [
      reached('pay a.js:1', 100, 9000, { queued: 8000 }),
      reached('pay a.js:2', 100, 900),
    ];
    return rowsOf(routeIn([line, 'await db.query(PAY);'], 'POST /pay', { waits }))[0].text;
  };
  expect(textFor('const release = await mutex.acquire();')).toBe(
    'Calls of POST /pay took turns, behind a lock or a limit: 90.0 ms of its 99.5 ms. The one ahead waits for 10.0.0.5:5432 at a.js:2',
  );
  for (const line of ['await pool.acquire();', "await db('blocks').limit(1);"])
    expect(textFor(line)).toMatch(/^Waits for 10.0.0.5:5432 spent 81% of their time in a queue/);
});

test("a framework's work for a route is put on the line that declares the route", () => {
  const functions = [{ name: 'send', file: 'node_modules/web/reply.js', line: 9 }];
  const code = ["await fetch(url + '/rows');", "app.get('/rows', { schema }, async () => rows);"];
  const profile = routeIn(
    code,
    'GET /rows',
    { busy: 1000 },
    { functions, stacks: [0, -1, 0, 900] },
  );
  expect(rowsOf(profile)).toMatchObject([{ kind: 'cpu', file: 'a.js', line: 2, package: 'web' }]);
});

test('the page holds the functions and top-level lines that have a figure or a place, and says so', () => {
  const code = `const KEY: string = 'secret on the first line';
    await connect();
    export class Shop<Item> {
      @logged() cold() { return 'secret in another method'; }
      async hot(ids: number[]) {
        const kept = 'in the hot function';
        await Promise.all(ids.map((id) => load(id)));
      }
    }
    module.exports = function mount(app) {
      const token = 'secret in an outer function';
      app.get('/', async () => {
        await query('in the handler');
      });
    };
    await minified(); ${' '.repeat(300)} 'secret at the end of a long line'; ${' '.repeat(300)}`;
  const { profile, write, tickmark } = recorded(code, [2, 7, 13, 16], 'home.ts');
  const top = { name: '(anonymous)', file: 'home.ts', line: 1 };
  write(
    'a.json',
    JSON.stringify({
      ...profile,
      tree: {
        ...profile.tree,
        functions: [...(profile.tree.functions ?? []), top],
        stacks: [-1, -1, profile.tree.functions?.length ?? 0, 30],
      },
    }),
  );
  const { stdout, stderr } = tickmark(['report', 'a.json', '-f', 'html']);
  for (const text of ['home.ts:1"', 'await connect', 'in the hot function', 'in the handler'])
    expect(stdout).toContain(text);
  expect(stdout).not.toContain('secret');
  for (const output of [stdout, stderr]) expect(output).toContain('the page holds source code');
  const without = tickmark(['report', 'a.json', '-f', 'html', '--no-source']);
  expect(without.stdout + without.stderr).not.toMatch(/holds source|await connect/);
});

test('a middleware that hands the request on is no caller of a route', () => {
  const code = ['', 'await query();', 'await load(rows.next());', 'next();'];
  const waits = [reached('load a.js:2, handle a.js:3, log a.js:4', 100, 5000)];
  expect(render(routeIn(code, 'GET /', { waits })).match(/called from \w+/g)).toEqual([
    'called from handle',
  ]);
});
