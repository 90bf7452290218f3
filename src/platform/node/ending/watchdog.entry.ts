/** The watchdog thread. It is bundled into a string, which survives the application's bundler. */

import { builtin } from '../realm/builtin.js';
import { process } from '../realm/host.js';
import { CALL_HANDLER, deliverAnswers, interruptMain } from './inspector.js';
import {
  PROGRESS,
  REQUEST,
  UNFIT,
  WORD,
  type Message,
  type Order,
  type Serving,
} from './protocol.js';
import { mayInterrupt } from './vm-timeouts.js';
import { WorkerInterrupts } from './worker-interrupts.js';
import { awaitSaves, Workers } from './workers.js';

/** libuv's signal handle, which Node offers to the main thread only, but which works in any. */
interface Handle {
  onsignal(signal: number): void;
  start(signal: number): number;
  close(): void;
}

/** How late a heartbeat may be before its thread counts as blocked. */
const GRACE_MS = 25;
/** How often to try again, where an interrupt has had no answer. */
const RETRY_MS = 250;

const { parentPort, workerData } = builtin('worker_threads');
const { memory, takesInterrupts }: Serving & { memory: Int32Array } = workerData;
// If it cannot work here, or ever fails, the main thread must not wait for it.
process.on('exit', () => Atomics.store(memory, WORD.receipt, UNFIT));

const { Signal }: { Signal: new () => Handle } =
  require('internal/test/binding').internalBinding('signal_wrap');
const handles = new Map<number, Handle>();
const alarms = new Map<number, NodeJS.Timeout>();
const workers = new Workers(hear);
const interrupts = new WorkerInterrupts(workers);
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
  const signals = [...handles.keys()];
  const memories = [...workers.all().values()];
  Atomics.store(memory, WORD.request, signal);
  workers.ask(memories, REQUEST.pause);
  // The workers first, as their interrupts pass through the main thread.
  if (takesInterrupts) interrupts.deliverRequests();
  const isInterrupted =
    takesInterrupts && mayInterrupt(memory, true) && interruptMain(CALL_HANDLER);
  if (!isInterrupted) workers.channel.send({ kind: 'signalled' });
  awaitSaves([memory, ...memories]);
  listenTo([]);
  process.kill(process.pid, signal);
  // As process 1 of a container, it lives on.
  Atomics.store(memory, WORD.progress, PROGRESS.idle);
  Atomics.store(memory, WORD.request, 0);
  workers.release();
  listenTo(signals);
}

function hear(message: Message): void {
  if (!takesInterrupts) return;
  if (message.kind === 'heartbeat') expectHeartbeat(message.threadId, message.ms);
  // In a moment, by when the idle workers have answered the message itself.
  if (message.kind === 'requested') setTimeout(() => dismissed || interrupts.deliverRequests(), 1);
}

function expectHeartbeat(threadId: number, ms: number): void {
  const cancel = (): void => {
    clearTimeout(alarms.get(threadId));
    alarms.delete(threadId);
  };
  const alarm = (): void => {
    if (dismissed || (threadId > 0 && !workers.all().has(threadId))) return cancel();
    alarms.set(threadId, setTimeout(alarm, RETRY_MS));
    if (threadId > 0) interrupts.haveCatchUp(threadId);
    else if (mayInterrupt(memory, false)) interruptMain(CALL_HANDLER);
  };
  cancel();
  if (ms < Infinity) alarms.set(threadId, setTimeout(alarm, ms + GRACE_MS));
}

function obey({ serial, signals, last = false }: Order): void {
  dismissed ||= last;
  // An order may be the last thing before the process ends.
  interrupts.finish();
  listenTo(signals);
  Atomics.store(memory, WORD.receipt, serial);
}

// Each throws here, before the first order, if it is not to be had.
if (takesInterrupts) builtin('inspector');
setImmediate(deliverAnswers);
new Signal().close();
// After the rest of this turn, in which a signal that came before the order is handled.
parentPort!.on('message', (order: Order) => setImmediate(obey, order));
