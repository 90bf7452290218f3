// Programs for the verdict on memory. Each does `step` 300 times, 8 ms apart, and keeps its variables to its end.

const looping = (setUp, step) => `${setUp}
const row = (i) => Array.from({ length: 100 }, (_, k) => ({ i, k }));
const step = (i) => { ${step} };
globalThis.step = step;
let turns = 0;
const ticker = setInterval(() => {
  for (let k = 0; k < 60; k++) step(60 * turns + k);
  if (++turns === 300) clearInterval(ticker);
}, 8);
`;

/** The source, the holder, the line that a finding should name, and if it is an ES module, its extension. */
export const LEAKS = {
  'a Map': [
    looping('const sessions = new Map();', "sessions.set('secret' + i, row(i));"),
    'sessions',
    1,
  ],
  'an array': [looping('const history = [];', 'history.push(row(i));'), 'history', 1],
  'an object with data for keys': [
    looping(
      'const byTenant = { ["zq" + 7]: { users: {} } };',
      "byTenant['zq' + 7].users['secret' + i] = row(i);",
    ),
    'byTenant[…].users',
    1,
  ],
  listeners: [
    looping(
      "const flags = new (require('events'))().setMaxListeners(0);",
      "const mine = row(i); flags.on('change', () => mine);",
    ),
    'flags._events.change',
    1,
  ],
  'a chain of closures': [
    looping('let latest;', 'const before = latest, mine = row(i); latest = () => [before, mine];'),
    'latest',
    1,
  ],
  timers: [
    looping('', 'const mine = row(i); setInterval(() => mine, 1e6).unref();'),
    "Node's timers",
    3,
  ],
  Buffers: [
    looping('const cache = new Set();', 'if (i % 10 === 0) cache.add(Buffer.alloc(50_000, 1));'),
    'cache',
    1,
  ],
  'a private field': [
    looping(
      'class Audit { #entries = []; add(it) { this.#entries.push(it); } }\nconst audit = new Audit();',
      'audit.add(row(i));',
    ),
    'audit.#entries',
    2,
  ],
  'pending promises': [
    looping('const ready = new Promise(() => {});', 'const mine = row(i); ready.then(() => mine);'),
    'ready',
    1,
  ],
  'a linked list': [
    looping('const queue = { head: null };', 'queue.head = { next: queue.head, value: row(i) };'),
    'queue.head',
    1,
  ],
  'a global': [looping('globalThis.seen = [];', 'seen.push(row(i));'), 'globalThis.seen', 1],
  "an ES module's export": [
    looping('export const store = { items: [] };', 'store.items.push(row(i));'),
    'store.items',
    1,
    'mjs',
  ],
};

export const HEALTHY = {
  'a cache that fills': looping(
    'const cache = new Map();',
    'cache.set(i, row(i)); cache.delete(i - 6000);',
  ),
  'a cache that is filled once': looping(
    'const cache = new Map();',
    'cache.set(Math.min(i, 7000), row(i));',
  ),
  garbage: looping(
    'const recent = [];',
    'recent[i % 1500] = row(i); for (let k = 0; k < 5; k++) row(k);',
  ),
};

/** The source, and the line that a finding should name without `--heap`, if any can be known. */
export const PEAKS = {
  "a stream's backpressure is ignored": [
    `const out = require('fs').createWriteStream('out.txt');
for (let i = 0; i < 1_500_000; i++) out.write(\`row \${i} \${'x'.repeat(60)}\\n\`);
out.end();`,
    undefined,
  ],
  'all files are read at once': [
    `const fs = require('fs');
fs.writeFileSync('in.bin', Buffer.alloc(500_000));
Promise.all(
  Array.from({ length: 800 }).map(async () => await fs.promises.readFile('in.bin')),
).then((all) => setTimeout(() => console.log(all.length), 50));`,
    4,
  ],
};
