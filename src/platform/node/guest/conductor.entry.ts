/**
 * The guest's own thread. It brings the guest into the worker threads, interrupts a thread that is too busy to
 * save or to leave, and ends the visit if the command has died. It is bundled into a string.
 */

import {
  CALL_HANDLER,
  deliverAnswers,
  interruptMain,
  interruptWorkers,
} from '../ending/inspector.js';
import { openChannel, type Message } from '../ending/protocol.js';
import { waitUntil } from '../ending/waiting.js';
import { builtin } from '../realm/builtin.js';
import { isOtherProcess } from '../thread.js';
import { expressionFor, FILES, LEASE_MS, STUCK_MS, type Visit } from './visit.js';

const POLL_MS = 100;
/** How long a worker gets to take an interrupt, and a new one to start. */
const ANSWER_MS = 200;
const START_MS = 3000;

const { existsSync, rmSync, statSync } = builtin('fs');
const { visit, entry }: { visit: Visit; entry: string } = builtin('worker_threads').workerData;
const pathOf = (name: string): string => `${visit.directory}/${name}`;
/** When each thread that is recording must have spoken again. */
const due = new Map<number, number>();
/** When each worker was first asked in. */
const asked = new Map<number, number>();
let seekUntil = Date.now() + START_MS;

const channel = openChannel((message: Message) => {
  if (message.kind === 'new worker') seekUntil = Date.now() + START_MS;
  if (message.kind !== 'heartbeat') return;
  if (message.ms < Infinity) due.set(message.threadId, Date.now() + message.ms + STUCK_MS);
  else due.delete(message.threadId);
});

/** Returns the workers that it was sent to, or nothing if the main thread did not pass it on. */
function inWorkers(expressionOf: (threadId: number) => string | undefined): number[] | undefined {
  const sent = interruptWorkers(expressionOf, true);
  waitUntil(() => sent?.threadIds.every(sent.hasAnswered) ?? true, ANSWER_MS);
  sent?.close();
  return sent?.threadIds;
}

function invite(threadId: number): string | undefined {
  if (existsSync(pathOf(`${threadId}.${FILES.entered}`))) return undefined;
  if (!asked.has(threadId)) asked.set(threadId, Date.now());
  const isForced = Date.now() - asked.get(threadId)! > STUCK_MS;
  return expressionFor(entry, { ...visit, closes: false }, isForced);
}

function interruptLate(): void {
  const late = [...due].flatMap(([threadId, time]) => (time < Date.now() ? threadId : []));
  if (late.includes(0)) interruptMain(CALL_HANDLER);
  const workers = late.filter((it) => it > 0);
  const alive =
    workers.length > 0 && inWorkers((it) => (workers.includes(it) ? CALL_HANDLER : undefined));
  for (const threadId of late) {
    if (alive && threadId > 0 && !alive.includes(threadId)) due.delete(threadId);
    else due.set(threadId, Date.now() + STUCK_MS);
  }
}

const isCommandInSight = isOtherProcess(visit.pid);
let lease = { modified: NaN, polls: 0 };
due.set(0, Date.now() + STUCK_MS);
setImmediate(deliverAnswers);
const polling = setInterval(() => {
  channel.drain();
  const modified = statSync(pathOf(FILES.lease), { throwIfNoEntry: false })?.mtimeMs;
  // By polls and not by the clock, as a machine that has slept has not lost its command.
  lease =
    modified === lease.modified
      ? { modified, polls: lease.polls + 1 }
      : { modified: modified ?? NaN, polls: 0 };
  const hasDied = isCommandInSight && !isOtherProcess(visit.pid);
  if (hasDied || lease.polls * POLL_MS > LEASE_MS)
    rmSync(visit.directory, { recursive: true, force: true });
  const isOver = modified === undefined || existsSync(pathOf(FILES.stop));
  if (!isOver && Date.now() < seekUntil) inWorkers(invite);
  if (existsSync(pathOf(`0.${FILES.left}`))) due.delete(0);
  interruptLate();
  if (modified === undefined && due.size === 0) clearInterval(polling);
}, POLL_MS);
