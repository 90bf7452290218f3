/** The watchdog thread. It is bundled into a string, which survives the application's bundler. */

import { builtin } from '../builtin.js';
import { waitUntil } from '../waiting.js';
import { Crew } from './crew.js';
import { ATTEND, deliverAnswers, interruptMain, interruptWorkers } from './inspector.js';
import {
  NOTICE_MS,
  openChannel,
  PROGRESS,
  REQUEST,
  SAVE_MS,
  UNFIT,
  WORD,
  type Message,
  type Order,
} from './protocol.js';

/** libuv's signal handle, which Node offers to the main thread only, but which works in any. */
interface Handle {
  onsignal(signal: number): void;
  start(signal: number): number;
  close(): void;
}

/** How late a beat may be before its thread counts as blocked. */
const GRACE_MS = 100;

const { parentPort, workerData } = builtin('worker_threads');
const memory: Int32Array = workerData;
// If it cannot work here, or ever fails, the main thread must not wait for it.
process.on('exit', () => Atomics.store(memory, WORD.receipt, UNFIT));

const { Signal }: { Signal: new () => Handle } =
  require('internal/test/binding').internalBinding('signal_wrap');
const handles = new Map<number, Handle>();
const alarms = new Map<number, NodeJS.Timeout>();
const crew = new Crew(interruptWorkers);
let dismissed = false;

function listenTo(signals: number[]): void {
  for (const [signal, handle] of handles) {
    if (signals.includes(signal)) continue;
    handle.close();
    handles.delete(signal);
  }
  for (const signal of signals) {
    if (handles.has(signal)) continue;
    const handle = new Signal();
    handle.onsignal = endBy;
    handle.start(signal);
    handles.set(signal, handle);
  }
}

function endBy(signal: number): void {
  const progress = (): number => Atomics.load(memory, WORD.progress);
  Atomics.store(memory, WORD.request, signal);
  const signals = [...handles.keys()];
  crew.ask({ request: REQUEST.signal }, () => interruptMain(ATTEND));
  if (waitUntil(() => progress() !== PROGRESS.idle, NOTICE_MS)) {
    waitUntil(() => progress() === PROGRESS.saved, SAVE_MS);
  }
  listenTo([]);
  process.kill(process.pid, signal);
  // As process 1 of a container, it lives on.
  Atomics.store(memory, WORD.progress, PROGRESS.idle);
  Atomics.store(memory, WORD.request, 0);
  crew.release();
  listenTo(signals);
}

function expectBeat(message: Message): void {
  if (message.kind !== 'beat') return;
  const { threadId, ms } = message;
  const cancel = (): void => {
    clearInterval(alarms.get(threadId));
    alarms.delete(threadId);
  };
  const alarm = (): void => {
    if (dismissed || !(threadId === 0 ? interruptMain(ATTEND) : crew.prod(threadId))) cancel();
  };
  cancel();
  alarms.set(threadId, setInterval(alarm, ms + GRACE_MS));
}

function obey({ serial, signals, plea, last = false }: Order): void {
  dismissed ||= last;
  if (signals) listenTo(signals);
  if (plea) crew.ask(plea);
  Atomics.store(memory, WORD.receipt, serial);
}

// Each throws here, before the first order, if it is not to be had.
builtin('inspector');
setImmediate(deliverAnswers);
new Signal().close();
openChannel(expectBeat);
// After the rest of this turn, in which a signal that came before the order is handled.
parentPort!.on('message', (order: Order) => setImmediate(obey, order));
