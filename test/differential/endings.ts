// Programs that are ended from outside. `act` runs once a program has printed something.

import { once } from 'node:events';

const READY = `timer.time('work')(); const alive = setInterval(() => {}, 1000);`;
const spans = { work: 1 };

const send = (signal) => (child) => void child.kill(signal);
const sendToGroup = (signal) => (child) => void process.kill(-child.pid, signal);
const each = (items, build) => Object.fromEntries(items.map(build));

const WORKER = `const { parentPort, workerData } = require('node:worker_threads');
  require('tickmark').timer.time('worker')();
  parentPort.postMessage('');
  if (workerData) for (;;);
  else parentPort.on('message', () => {});`;

export const ENDINGS = {
  ...each(['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGUSR2'], (signal) => [
    `${signal}, while it waits`,
    { source: `${READY} say('ready');`, act: send(signal), does: { signal }, spans },
  ]),

  'SIGTERM in the last stretch of synchronous work': {
    source: `timer.time('work')();
      fs.readFile('main.mjs', () => { say('ready'); spin(20_000); fs.writeFileSync('effect', 'published'); });`,
    act: send('SIGTERM'),
    does: { signal: 'SIGTERM', effects: undefined },
    spans,
  },

  'Ctrl-C in an endless loop of spans': {
    source: `timer.time('work')(); say('ready'); for (;;) timer.measure('a', () => spin(1));`,
    act: sendToGroup('SIGINT'),
    does: { signal: 'SIGINT' },
    spans,
  },

  'SIGTERM inside Atomics.wait': {
    source: `timer.time('work')(); say('ready'); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);`,
    act: send('SIGTERM'),
    does: { signal: 'SIGTERM' },
    spans,
  },

  'SIGTERM inside a native call': {
    source: `import { pbkdf2Sync } from 'node:crypto'; say('ready'); pbkdf2Sync('a', 'b', 2e9, 32, 'sha256');`,
    act: send('SIGTERM'),
    does: { signal: 'SIGTERM' },
    spans: {},
    mayLoseTrace: true,
  },

  ...each(['', ", 'SIGTERM'", ', 15'], (argument) => [
    `process.kill(process.pid${argument})`,
    {
      source: `${READY} process.kill(process.pid${argument}); say('too far');`,
      does: { signal: 'SIGTERM', stdout: '' },
      spans,
    },
  ]),

  'a handler that is added only if there is none': {
    source: `${READY}
      if (process.listenerCount('SIGTERM') === 0) process.on('SIGTERM', () => { say('bye'); clearInterval(alive); });
      say(process.listeners('SIGINT').length);`,
    act: send('SIGTERM'),
    does: { stdout: '0\nbye\n' },
    spans,
  },

  'a handler that was removed again': {
    source: `${READY} process.on('SIGTERM', say).off('SIGTERM', say); say('ready'); for (;;);`,
    act: send('SIGTERM'),
    does: { signal: 'SIGTERM', stdout: 'ready\n' },
    spans,
  },

  ...each(
    [
      ['the process', send],
      ['its group', sendToGroup],
    ],
    ([whom, sender]) => [
      `a handler for one signal only, which is sent to ${whom}`,
      {
        source: `${READY} process.once('SIGTERM', () => sleep(400).then(() => process.exit(say('drained')))); say('ready');`,
        act: sender('SIGTERM'),
        does: { stdout: 'ready\ndrained\n' },
        spans,
      },
    ],
  ),

  'signal-exit': {
    libraries: ['signal-exit'],
    source: `import { onExit } from 'signal-exit'; ${READY} onExit((code, signal) => say(code, signal)); say('ready');`,
    act: send('SIGTERM'),
    does: { signal: 'SIGTERM', stdout: 'ready\n SIGTERM\n' },
    spans,
  },

  ...each(['json', 'advanced'], (ipc) => [
    `an IPC channel in the mode ${ipc}`,
    {
      ipc,
      source: `timer.time('work')(); process.on('message', (it) => process.send([typeof it.when, it.n + 1]));
        process.on('disconnect', () => say('alone')); say('ready');`,
      async act(child) {
        child.send({ when: new Date(0), n: 1 });
        const [answer] = await once(child, 'message');
        child.disconnect();
        return answer;
      },
      does: { stdout: 'ready\nalone\n', answer: [ipc === 'json' ? 'string' : 'object', 2] },
      spans,
    },
  ]),

  'workers, idle and busy, that are terminated or outlive the main thread': {
    files: { 'worker.cjs': WORKER },
    source: `import { once } from 'node:events'; import { Worker } from 'node:worker_threads';
      let announced = 0;
      process.on('worker', () => announced++);
      const workers = [0, 1, 0, 1].map((workerData) => new Worker('./worker.cjs', { workerData }));
      await Promise.all(workers.map((worker) => once(worker, 'message')));
      await Promise.all([workers[0].terminate(), workers[1].terminate()]);
      say(announced);
      process.exit(3);`,
    does: { status: 3, stdout: '4\n' },
    spans: { worker: 4 },
  },

  'SIGTERM with a busy worker': {
    files: { 'worker.cjs': WORKER },
    source: `import { Worker } from 'node:worker_threads';
      new Worker('./worker.cjs', { workerData: 1 }).on('message', () => say('ready'));`,
    act: send('SIGTERM'),
    does: { signal: 'SIGTERM' },
    spans: { worker: 1 },
  },

  ...each(
    ['worker.terminate()', 'process.exit()', 'worker.unref()', 'process.kill(process.pid)'],
    (end) => [
      `a worker whose main thread has not loaded tickmark, and ${end}`,
      {
        files: {
          'worker.cjs': WORKER,
          'bare.cjs': `const worker = new (require('node:worker_threads').Worker)('./worker.cjs');
          worker.once('message', () => ${end});`,
        },
        source: `import { spawnSync } from 'node:child_process';
        const { status, signal } = spawnSync(process.execPath, ['bare.cjs'], { stdio: 'inherit' });
        say(status ?? signal);`,
        does: { stdout: end.includes('kill') ? 'SIGTERM\n' : '0\n' },
        spans: { worker: 1 },
      },
    ],
  ),
};
