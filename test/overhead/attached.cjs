// A server that asks itself, for `attach`. A large one has also run TypeScript and ESLint. It answers each message with its figures.

const http = require('node:http');

if (process.argv[2] === 'large') {
  const ts = require('typescript');
  ts.getPreEmitDiagnostics(
    (globalThis.program = ts.createProgram([require.resolve('../../src/on.ts')], {})),
  );
  new (require('eslint').Linter)().verify('a = 1', { rules: { 'no-undef': 2 } });
  require('fastify')();
}

const server = http.createServer((_, response) => response.end()).listen(0, '127.0.0.1');
const ask = () => http.get({ host: '127.0.0.1', port: server.address().port }, (it) => it.resume());
setInterval(ask, 20);

let longest = 0;
let last = performance.now();
setInterval(() => {
  longest = Math.max(longest, performance.now() - last);
  last = performance.now();
}, 1);

process.on('message', () => {
  for (let i = 0; i < 3; i++) globalThis.gc();
  const { heapUsed: heap, rss } = process.memoryUsage();
  process.send({ heap, rss, longest });
  longest = 0;
  last = performance.now();
});
process.send('ready');
