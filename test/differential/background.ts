// Programs that our timers, hooks, channels and endings could disturb.

const WORK = `timer.time('work')();`;
const spans = { work: 1 };

const each = (items, build) => Object.fromEntries(items.map(build));

/** Each leaves the process in a state in which a naive save would throw, or write nonsense. */
const VANDALISM = {
  'globalThis.process = null': 'globalThis.process = null;',
  "a browser's shim for process": 'globalThis.process = { env: {}, versions: {}, browser: true };',
  'stubs on fs': `for (const key of ['writeFileSync', 'openSync', 'renameSync', 'closeSync']) fs[key] = () => {};`,
  'toJSON on every object': `Object.prototype.toJSON = Array.prototype.toJSON = () => 'mine';`,
  'members on every object': `Object.assign(Object.prototype, { value: 1, get: 2, reset: true, values: 3 });`,
  'no JSON, Map or Math': 'globalThis.JSON = globalThis.Map = globalThis.Math = undefined;',
  'a clock that throws': `performance.now = process.hrtime = Date.now = () => { throw new Error('no time'); };`,
  'no method of an array, map or string, but the few that Node needs': `const fail = () => { throw new Error('gone'); };
    const owners = [Array.prototype, Map.prototype, Set.prototype, String.prototype, Function.prototype];
    const keys = owners.map((it) => Reflect.ownKeys(it).filter((key) => !['apply', 'pop', 'push', 'shift'].includes(key) && typeof Object.getOwnPropertyDescriptor(it, key).value === 'function'));
    for (let i = 0; i < owners.length; i++) for (let k = 0; k < keys[i].length; k++) Reflect.set(owners[i], keys[i][k], fail);
    process.exit();`,
};

/** It writes 150 ms after a message, unless it has been stopped. */
const LATE_WORKER = `const { parentPort, workerData: { busy, timed } } = require('node:worker_threads');
  const write = () => require('node:fs').writeFileSync('effect', 'too late');
  if (timed) require('tickmark').timer.time('worker')();
  process.on('exit', write);
  parentPort.on('message', () => {
    if (!busy) return setTimeout(write, 150);
    for (const end = Date.now() + 150; Date.now() < end; );
    for (write(); ; );
  });
  parentPort.postMessage('');`;

export const BACKGROUND = {
  ...each(Object.entries(VANDALISM), ([name, code]) => [
    name,
    {
      source: `${WORK} await sleep(20); process.exitCode = 3; ${code}`,
      does: { status: 3, stderr: '' },
      spans,
    },
  ]),

  ...each(
    ['', '[Object, Array].forEach((it) => Object.preventExtensions(it.prototype));'],
    (lock) => [
      `additions to the built-ins, across periodic saves${lock && ', once no more can be made'}`,
      {
        env: { AKUKU_INTERVAL: '0.01' },
        source: `${WORK} Object.assign(Object.prototype, { first: 1, second: 2, third: 3 });
        Object.assign(Array.prototype, { toJSON: 4, last: 5 }); ${lock}
        await sleep(100); const seen = [];
        for (const key in []) seen.push(key + [][key]);
        say(seen);`,
        does: { stdout: 'toJSON4,last5,first1,second2,third3\n' },
        spans,
      },
    ],
  ),

  "an async hook of the program's, which it disables again": {
    source: `import { AsyncLocalStorage, createHook, executionAsyncId } from 'node:async_hooks'; ${WORK}
      const hasIds = async () => (await sleep(5), Object.getOwnPropertySymbols(Promise.resolve()).length > 0);
      let callbacks = 0;
      const [withInit, without] = [createHook({ init() {} }), createHook({ before: () => callbacks++ })];
      say(await hasIds());
      withInit.enable(), without.enable(), say(await hasIds());
      withInit.disable(), await sleep(5), (callbacks = 0), await 0, say(callbacks > 0, executionAsyncId() > 0);
      without.disable(), say(await hasIds());
      const storage = new AsyncLocalStorage();
      say(await storage.run('kept', () => sleep(5).then(() => storage.getStore())));
      storage.disable(), say(await hasIds());`,
    does: { stdout: 'false\ntrue\ntrue true\nfalse\nkept\nfalse\n' },
    spans,
  },

  'enterWith after an await, before any storage is in use': {
    source: `import { AsyncLocalStorage } from 'node:async_hooks'; ${WORK}
      const tenant = new AsyncLocalStorage();
      async function login() { await null; tenant.enterWith('acme'); }
      Promise.resolve().then(() => 0).then(() => 0).then(() => say(tenant.getStore()));
      await login(), say(tenant.getStore()), await sleep(5), say(tenant.getStore());`,
    does: { stderr: '' },
    spans,
  },

  'the stack traces of failures to signal and to spawn': {
    source: `import { spawn } from 'node:child_process'; ${WORK}
      const files = (work) => { try { work(); } catch ({ stack }) { return stack.includes('dist/node'); } };
      say(files(() => process.kill(2 ** 30)), files(() => process.kill('x')), files(() => spawn('main.mjs/x')));`,
    does: { stdout: 'false false false\n' },
    spans,
  },

  'a worker with a heap of 6 MB': {
    source: `import { Worker } from 'node:worker_threads'; ${WORK}
      const source = 'const kept = []; for (let i = 0; i < 3e6; i++) kept[i % 1000] = { i };';
      new Worker(source, { eval: true, resourceLimits: { maxOldGenerationSizeMb: 6 } }).on('exit', say);`,
    does: { stdout: '0\n' },
    spans,
  },

  'a shim for process that is there before tickmark': {
    files: {
      'late.cjs': `globalThis.process = { env: {}, versions: {} }; require('tickmark').timer.time('work')();`,
    },
    source: `import { spawnSync } from 'node:child_process';
      say(spawnSync(process.execPath, ['late.cjs'], { stdio: 'inherit' }).status);`,
    does: { stdout: '0\n' },
    spans,
  },

  'spies on fs, across periodic saves': {
    env: { AKUKU_INTERVAL: '0.01' },
    source: `${WORK} let calls = 0;
      for (const key of ['writeFileSync', 'writeSync', 'openSync', 'renameSync']) {
        const real = fs[key];
        fs[key] = (...args) => (calls++, real(...args));
      }
      await sleep(300), spin(300), say(calls);`,
    does: { stdout: '0\n' },
    spans,
  },

  'no file descriptor to spare, until the end': {
    files: {
      'greedy.cjs': `const fs = require('node:fs'); require('tickmark').timer.time('work')();
        try { for (;;) fs.openSync('main.mjs', 'r'); } catch ({ code }) { fs.writeSync(1, code); }
        setTimeout(() => {}, 600);`,
    },
    source: `import { spawnSync } from 'node:child_process';
      say('', spawnSync('sh', ['-c', 'ulimit -n 128; exec "$0" greedy.cjs', process.execPath], { stdio: 'inherit' }).status);`,
    does: { stdout: 'EMFILE 0\n' },
    spans,
  },

  'an AsyncResource without a name': {
    source: `import { AsyncResource } from 'node:async_hooks'; ${WORK}
      class Mine extends AsyncResource {}
      const [plain, mine] = [new AsyncResource(''), new Mine('')];
      say(plain.constructor === AsyncResource, mine instanceof Mine, mine.runInAsyncScope(() => 1));`,
    does: { stdout: 'true true 1\n' },
    spans,
  },

  'a child under the permission model, which may read only itself': {
    files: { 'closed.cjs': `console.log('inside');` },
    source: `import { spawn } from 'node:child_process'; ${WORK}
      const flag = process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission';
      spawn(\`"\${process.execPath}" --no-warnings \${flag} --allow-fs-read=\${process.cwd()}/closed.cjs closed.cjs\`,
        { shell: true, stdio: 'inherit' }).on('exit', (code) => say(code));`,
    does: { stdout: 'inside\n0\n' },
    spans,
  },

  "the program's own preloads": {
    env: { NODE_OPTIONS: '-r ./first.cjs --require="./sec ond.cjs"' },
    files: { 'first.cjs': 'globalThis.loaded = [1];', 'sec ond.cjs': 'loaded.push(2);' },
    source: `${WORK} say(loaded);`,
    does: { stdout: '1,2\n' },
    spans,
  },

  ...each(
    ['terminate()', 'process.exit()'].flatMap((end) => [true, false].map((timed) => [end, timed])),
    ([end, timed]) => [
      `workers ${timed ? 'with' : 'without'} timers do no more work after ${end}`,
      {
        alone: true,
        files: { 'worker.cjs': LATE_WORKER },
        source: `import { once } from 'node:events'; import { Worker } from 'node:worker_threads';
          const workers = [0, 1, 0, 1].map((busy) => new Worker('./worker.cjs', { workerData: { busy, timed: ${timed} } }));
          await Promise.all(workers.map((worker) => once(worker, 'message')));
          // Enough to make the main thread's own save slow.
          for (let i = 0; i < 9000; i++) timer.time(\`name \${i}\`)();
          for (const worker of workers) worker.postMessage('');
          ${end === 'terminate()' ? 'say(await Promise.all(workers.map((it) => it.terminate())))' : end};`,
        does: { effects: undefined, stdout: end === 'terminate()' ? '1,1,1,1\n' : '' },
        spans: { worker: timed ? 4 : 0 },
      },
    ],
  ),

  "a worker's own busy worker is terminated": {
    files: {
      'outer.cjs': `const { Worker } = require('node:worker_threads'); require('tickmark');
        new Worker("require('tickmark').timer.time('inner')(); require('node:worker_threads').parentPort.postMessage(''); for (;;);", { eval: true })
          .on('message', function () { this.terminate().then((code) => require('node:fs').writeSync(1, String(code))); });`,
    },
    source: `import { Worker } from 'node:worker_threads'; new Worker('./outer.cjs');`,
    does: { stdout: '1' },
    spans: { inner: 1 },
  },

  'vm timeouts, one after another, across periodic saves': {
    env: { AKUKU_INTERVAL: '0.001' },
    source: `import vm from 'node:vm'; ${WORK} let timeouts = 0;
      for (let i = 0; i < 3000; i++) timer.time(\`name \${i}\`)();
      for (let i = 0; i < 40; i++) {
        try { vm.runInThisContext('for (;;);', { timeout: 20 + i }); } catch { timeouts++; }
      }
      say(timeouts);`,
    does: { stdout: '40\n' },
    spans,
  },

  "an idle program's own event loop utilisation": {
    alone: true,
    source: `${WORK} await sleep(50); const before = performance.eventLoopUtilization();
      await sleep(700);
      const idle = performance.eventLoopUtilization(before), middle = performance.eventLoopUtilization();
      for (const end = Date.now() + 300; Date.now() < end; ) spin(2), await new Promise(setImmediate);
      say(idle.utilization < 0.2, performance.eventLoopUtilization(middle).utilization > 0.9);`,
    does: { stdout: 'true true\n' },
    spans,
  },
};
