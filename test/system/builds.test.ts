// Functions and routes have their authors' names, and their files exist, whatever built the program.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { app, root } from '../support/app.js';
import { isRelease } from '../support/matrix.js';
import { installed, program } from './programs.js';

const LOOP =
  'let x = 0; for (const end = Date.now() + ms; Date.now() < end; ) for (let i = 0; i < 1e4; i++) x += Math.sqrt(i); return x;';
const hot = (types) => `// Three kinds of function.
export function computeTotals(ms${types}) { ${LOOP} }
export const namedArrow = (ms${types}) => { ${LOOP} };
export class Orders {
  findOne(ms${types}) { ${LOOP} }
}
`;
// Of a function with one use, webpack's map has nothing.
const MAIN = `import * as hot from './hot code.js';
hot.computeTotals(1), hot.namedArrow(1), new hot.Orders().findOne(1);
for (const work of [hot.computeTotals, hot.namedArrow, new hot.Orders().findOne]) work(150), work(1);`;

const bin = (name) => join(root, 'node_modules/.bin', name);
const webpack = `require('webpack')({ mode: 'production', target: 'node', devtool: 'source-map', entry: './src/main.js',
  output: { filename: 'main.cjs' } }, (error, stats) => { if (error || stats.hasErrors()) throw error ?? stats.toString(); })`;
const tsc = [
  'src/main.ts',
  '--outDir',
  'dist',
  '--sourceMap',
  '--module',
  'nodenext',
  '--target',
  'es2022',
];
const esbuild = ['src/main.ts', '--bundle', '--minify', '--sourcemap', '--outfile=dist/main.js'];

/** The extension of the sources, the command that builds, and the arguments of Node. */
const BUILDS = {
  tsc: ['ts', [bin('tsc'), ...tsc], ['dist/main.js']],
  'tsc, with a sourceRoot': [
    'ts',
    [bin('tsc'), ...tsc, '--sourceRoot', '../src'],
    ['dist/main.js'],
  ],
  'tsc, with a URL as sourceRoot': [
    'ts',
    [bin('tsc'), ...tsc, '--sourceRoot', 'https://example.com/shop/src'],
    ['dist/main.js'],
  ],
  esbuild: ['ts', [bin('esbuild'), ...esbuild], ['dist/main.js']],
  webpack: ['js', [process.execPath, '--input-type=commonjs', '-e', webpack], ['dist/main.cjs']],
  Vite: [
    'ts',
    [bin('vite'), 'build', '--ssr', 'src/main.ts', '--sourcemap', '--minify'],
    ['dist/main.js'],
  ],
  tsx: ['ts', undefined, ['--import', 'tsx', 'src/main.ts']],
};

const functionsOf = ({ tickmark }) =>
  JSON.parse(tickmark(['report', 'p.json', '--view', 'functions', '-f', 'json']).stdout);

test.each(Object.entries(BUILDS))('%s', (_, [extension, build, args]) => {
  const file = `src/hot code.${extension}`;
  const place = app({
    'package.json': '{ "name": "shop", "type": "module" }',
    [file]: hot(extension === 'ts' ? ': number' : ''),
    [`src/main.${extension}`]: MAIN,
  });
  for (const name of ['webpack', 'tsx']) place.link(name, join(installed, name));
  if (build) expect(place.exec(build[0], build.slice(1))).toMatchObject({ status: 0 });
  expect(
    place.tickmark(['run', '--cpu', '-o', 'p.json', '--', process.execPath, ...args]).status,
  ).toBe(0);
  const found = functionsOf(place).filter((it) => it.file === file && it.self > 50);
  expect(found.map(({ name, line }) => [line, name]).sort()).toEqual([
    [2, 'computeTotals'],
    [3, 'namedArrow'],
    [5, 'Orders.findOne'],
  ]);
});

const ASK = `const ask = async (port, paths) => { for (const path of paths) await (await fetch('http://127.0.0.1:' + port + path)).text(); };`;
const routesOf = ({ json }) =>
  json('p.json')
    .rows.filter((it) => it.scope === 'http' && it.kind === 'time')
    .map(({ name }) => name);

test('Nest', () => {
  const place = app({
    'main.ts': `import 'reflect-metadata'; import { Controller, Get, Module } from '@nestjs/common'; import { NestFactory } from '@nestjs/core';
${['Users', 'Orders']
  .map(
    (name) => `@Controller('${name.toLowerCase()}')
class ${name} {
  @Get(':key')
  findOne(ms = 100) { ${LOOP} }
}`,
  )
  .join('\n')}
@Module({ controllers: [Users, Orders] }) class Shop {}
${ASK}
NestFactory.create(Shop, { logger: false }).then(async (shop) => {
  await ask((await shop.listen(0, '127.0.0.1')).address().port, ['/users/ann', '/orders/first', '/nothing']);
  process.exit();
});`,
  });
  for (const name of ['@nestjs', 'reflect-metadata']) place.link(name, join(installed, name));
  place.exec(bin('tsc'), [
    'main.ts',
    '--experimentalDecorators',
    '--sourceMap',
    '--module',
    'nodenext',
    '--noCheck',
  ]);
  place.tickmark(['run', '--cpu', '--http', '-o', 'p.json', '--', process.execPath, 'main.js']);
  expect(routesOf(place)).toEqual(['(not found)', 'GET /orders/:key', 'GET /users/:key']);
  const names = functionsOf(place)
    .filter((it) => it.file === 'main.ts' && it.self > 30)
    .map(({ name }) => name);
  expect(names.sort()).toEqual(['Orders.findOne', 'Users.findOne']);
});

test.each(isRelease ? [true, false] : [true])(
  'Next.js, with source maps: %s',
  (serverSourceMaps) => {
    const place = app({
      'package.json': '{ "name": "blog" }',
      'next.config.js': `module.exports = { experimental: { serverSourceMaps: ${serverSourceMaps} } };`,
      'lib/work.js': `// The hot function.\nexport function crunch(ms) { ${LOOP} }`,
      'app/layout.js': 'export default ({ children }) => <html><body>{children}</body></html>;',
      'app/blog/[slug]/page.js': `import { crunch } from '../../../lib/work.js';
      export default async ({ params }) => <p>{(await params).slug.split('').map(() => 20).map(crunch)} {crunch(1)}</p>;`,
      'proxy.js': `export default (request) => (request.url.endsWith('/cached') ? new Response('cached') : undefined);`,
      'serve.cjs': `const blog = require('next')({ dev: false }); ${ASK}
      blog.prepare().then(() => { const server = require('http').createServer(blog.getRequestHandler()).listen(0, '127.0.0.1',
        () => ask(server.address().port, ['/blog/one', '/blog/two', '/blog/three', '/blog/cached']).then(() => process.exit())); });`,
    });
    for (const name of ['next', 'react', 'react-dom']) place.link(name, join(installed, name));
    const env = { NEXT_TELEMETRY_DISABLED: '1', NODE_ENV: 'production' };
    const built = place.node(['node_modules/next/dist/bin/next', 'build', '--webpack'], env);
    expect(built.status, built.stderr).toBe(0);
    const { stderr } = place.tickmark(
      ['run', '--cpu', '--http', '-o', 'p.json', '--', process.execPath, 'serve.cjs'],
      env,
    );
    expect(routesOf(place), stderr).toEqual(['GET /blog/[slug]']);
    const [hottest] = functionsOf(place).filter(({ file }) => /^(lib|\.next)/.test(file));
    expect(existsSync(place.path(hottest.file))).toBe(true);
    // Next's own maps name sources such as `src/server/render-result.ts`.
    expect(functionsOf(place).filter(({ file }) => file.startsWith('src/'))).toEqual([]);
    expect(stderr.includes('serverSourceMaps')).toBe(!serverSourceMaps);
    if (serverSourceMaps)
      expect(hottest).toMatchObject({ name: 'crunch', file: 'lib/work.js', line: 2 });
  },
);

test.runIf(isRelease)(
  "Next.js 15 builds under run, with the program's own preload in each of its workers",
  () => {
    const place = app({
      'package.json': '{ "name": "blog" }',
      'own.cjs': `require('fs').appendFileSync(__dirname + '/pids', process.pid + '\\n');`,
      'pages/index.js': 'export default () => <p>Hello</p>;',
    });
    place.link('next', join(installed, '../next-15/node_modules/next'));
    for (const name of ['react', 'react-dom']) place.link(name, join(installed, name));
    const { status, stderr } = place.tickmark(
      ['run', '--http', '-o', 'p.json', '--', 'node', 'node_modules/next/dist/bin/next', 'build'],
      { NEXT_TELEMETRY_DISABLED: '1', NODE_OPTIONS: `--require ${place.path('own.cjs')}` },
    );
    expect(status, stderr).toBe(0);
    const recorded = new Set(place.json('p.json').sources.map(({ pid }) => String(pid)));
    expect(recorded.size).toBeGreaterThan(1);
    expect(place.read('pids').split('\n')).toEqual(expect.arrayContaining([...recorded]));
  },
);

test('HTTP/2 is timed at both ends, on a Node that tells of it', ({ skip }) => {
  const place = app({
    'main.mjs': `import Fastify from 'fastify'; import { connect } from 'node:http2'; import { timer } from 'tickmark';
      const site = Fastify({ http2: true }).get('/by/:slug', () => timer.measure('inner', async () => 'ok'));
      const session = connect(await site.listen({ port: 0, host: '127.0.0.1' }));
      await Promise.all(['a', 'b'].map((it) => session.request({ ':path': '/by/' + it }).toArray()));
      session.close(), await site.close();`,
  });
  place.link('fastify');
  place.tickmark([
    'run',
    '--http',
    '--tree',
    '-o',
    'p.json',
    '--',
    program('node', skip),
    'main.mjs',
  ]);
  const { rows, tree } = place.json('p.json');
  expect(
    rows.map((it) => [it.scope, it.name.replace(/:\d+/, ''), it.sum ?? it.values.length]),
  ).toEqual([
    ['app', 'inner', 2],
    ['http', '2xx', 2],
    ['http', 'GET /by/:slug', 2],
    ['http:client', '2xx', 2],
    ['http:client', 'GET 127.0.0.1', 2],
  ]);
  expect(tree.nodes[tree.nodes.find(({ name }) => name === 'inner').parent].name).toBe(
    'GET /by/:slug',
  );
});

test('an HTTP/2 stream that ends in mid-body is aborted, and one that is not read is not', ({
  skip,
}) => {
  const place = app({
    'main.mjs': `import { connect, createServer } from 'node:http2'; import { once } from 'node:events';
      const server = createServer(({ url }, response) => response.writeHead(url === '/empty' ? 204 : 200).end(Buffer.alloc(url === '/large' ? 2e6 : 9)));
      await once(server.listen(0, '127.0.0.1'), 'listening');
      const session = connect('http://127.0.0.1:' + server.address().port);
      const ask = (path) => session.request({ ':path': path });
      await once(ask('/unread'), 'response'), await ask('/empty').toArray(), await ask('/large').toArray();
      for (const end of ['destroy', 'close']) await once(ask('/large').once('data', function () { this[end](); }), 'close');
      await ask('/last').toArray(), session.destroy(), server.close();`,
  });
  place.tickmark(['run', '--http', '-o', 'p.json', '--', program('node', skip), 'main.mjs']);
  const counters = place.json('p.json').rows.filter(({ sum }) => sum !== undefined);
  expect(counters.map(({ scope, name, sum }) => `${scope} ${name} ${sum}`)).toEqual([
    'http 2xx 4',
    'http aborted 2',
    'http:client 2xx 4',
    'http:client aborted 2',
  ]);
});

test('a fetch that speaks HTTP/2 is counted once', ({ skip }) => {
  const place = app({
    'main.mjs': `import { createSecureServer } from 'node:http2'; import { readFileSync } from 'node:fs';
      const server = createSecureServer({ key: readFileSync('key'), cert: readFileSync('cert') }, (request, response) => response.end(request.httpVersion));
      server.listen(0, '127.0.0.1', async () => {
        for (let i = 0; i < 3; i++) console.log(await (await fetch('https://127.0.0.1:' + server.address().port)).text());
        process.exit();
      });`,
  });
  const request =
    'req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  place.exec(program('openssl', skip), `${request} -keyout key -out cert`.split(' '));
  const { stdout } = place.tickmark(
    ['run', '--http', '--tree', '-o', 'p.json', '--', program('node', skip), 'main.mjs'],
    { NODE_EXTRA_CA_CERTS: place.path('cert') },
  );
  expect(stdout).toBe('2.0\n'.repeat(3));
  const { rows, tree } = place.json('p.json');
  const isSent = ({ scope }) => scope === 'http:client';
  expect(rows.filter(isSent).map((it) => it.sum ?? it.values.length)).toEqual([3, 3]);
  expect(tree.nodes.filter(isSent).map(({ calls }) => calls)).toEqual([3]);
});
