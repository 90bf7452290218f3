/**
 * Has a process open its inspector, lets the guest in through that, and sees it closed again. This is a process of
 * its own, out of reach of Ctrl-C, as it must finish even if the command does not: a process that is blocked opens its
 * inspector only when it goes on, which may be much later.
 */

import { ENTRY_TEXT, expressionFor, STUCK_MS, type Visit } from '#platform/guest/visit';
import { isOtherProcess } from '#platform/thread';
import { once } from 'node:events';
import { get } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { messageOf } from '../../input/errors.js';
import { wakingsForSignal } from './linux.js';
import { isLoopback, type Listener } from './system.js';
import { isLinux, system } from './systems.js';

export interface Errand {
  pid: number;
  /** The port that the inspector is to have, or 0. */
  port: number;
  visit: Visit;
}

/** It prints one of these, as a line of JSON. */
export interface Outcome {
  /** Why the guest was not sent in. */
  refusal?: string;
  /** The inspector that it opened and could not close. */
  stillOpen?: Listener;
}

interface Inspector extends Listener {
  id: string;
}

const OPEN_MS = 2500;
const CLOSE_MS = 5000;
const ANSWER_MS = 1000;
const WATCH_MS = 100;
/** How long to stay where it is not known whether the signal is still to take effect. */
const UNSURE_MS = 600_000;
const BLOCKED =
  'it is blocked in a native call, such as execSync or a read. If it opens its inspector later, that will be closed at once';

const { pid, port, visit }: Errand = JSON.parse(process.argv[2]);
let hasAnswered = false;

function answer(outcome: Outcome): void {
  if (!hasAnswered) process.stdout.on('error', () => {}).write(`${JSON.stringify(outcome)}\n`);
  hasAnswered = true;
}

function urlOf({ host, port }: Listener): string {
  const reached = { '0.0.0.0': '127.0.0.1', '::': '::1' }[host] ?? host;
  return `//${reached.includes(':') ? `[${reached}]` : reached}:${port}`;
}

/** Asks each in turn what it is. */
async function inspectorAmong(listeners: Listener[]): Promise<Inspector | undefined> {
  for (const listener of listeners) {
    try {
      const options = { agent: false, signal: AbortSignal.timeout(ANSWER_MS) };
      const [response] = await once(get(`http:${urlOf(listener)}/json/list`, options), 'response');
      const [{ id, type }] = (await json(response)) as { id: string; type: string }[];
      if (type === 'node') return { ...listener, id };
    } catch {
      // It is a server of the program's.
    }
  }
  return undefined;
}

async function awaitNew(
  known: Set<number>,
  ms: number,
  pause: number,
): Promise<Inspector | undefined> {
  for (
    const end = performance.now() + ms;
    performance.now() < end && isOtherProcess(pid);
    await sleep(pause)
  ) {
    const fresh = system.listenersOf(pid).filter((it) => !known.has(it.port));
    const inspector = await inspectorAmong(
      fresh.filter((it) => it.port === (port || it.port) || isLoopback(it.host)),
    );
    if (inspector) return inspector;
    // A title may have hidden the flags, so any other is asked too.
    const other = await inspectorAmong(
      fresh.filter((it) => it.port !== (port || it.port) && !isLoopback(it.host)),
    );
    if (other) return other;
    for (const it of fresh) known.add(it.port);
  }
  return undefined;
}

/** With `isOurs`, the guest closes the inspector, and this returns whether it has. */
async function sendGuest(
  inspector: Inspector,
  isOurs: boolean,
  { directory } = visit,
): Promise<boolean> {
  const its = { ...visit, directory, closes: isOurs };
  const isOpen = (): boolean => system.listenersOf(pid).some((it) => it.port === inspector.port);
  const socket = new WebSocket(`ws:${urlOf(inspector)}/${inspector.id}`, {
    handshakeTimeout: CLOSE_MS,
  });
  const closed = once(
    socket.on('error', () => {}),
    'close',
  ).catch(() => {});
  try {
    await once(socket, 'open');
    for (const isForced of [false, true]) {
      const params = {
        expression: expressionFor(ENTRY_TEXT, its, isForced),
        includeCommandLineAPI: true,
        silent: true,
      };
      socket.send(JSON.stringify({ id: 1, method: 'Runtime.evaluate', params }));
      await Promise.race([
        closed,
        sleep(isForced && isOurs ? CLOSE_MS : STUCK_MS, undefined, { ref: false }),
      ]);
      if (socket.readyState !== WebSocket.OPEN) break;
    }
  } catch {
    // Whether it is closed is all that counts.
  }
  socket.terminate();
  await sleep(WATCH_MS / 5);
  for (let tries = 0; isOurs && tries < 10 && isOpen(); tries++) await sleep(WATCH_MS);
  return !isOurs || !isOpen();
}

async function enter(): Promise<void> {
  const before = system.listenersOf(pid);
  const known = new Set(before.map((it) => it.port));
  let inspector = await inspectorAmong(before.filter((it) => it.port === port));
  let isOurs = false;
  if (!inspector) {
    const wakings = isLinux ? wakingsForSignal(pid) : NaN;
    Reflect.get(process, '_debugProcess')(pid);
    inspector = await awaitNew(known, OPEN_MS, 2);
    isOurs = inspector !== undefined;
    // The program may have opened it by itself, on any port.
    inspector ??= await inspectorAmong(before.filter((it) => isLoopback(it.host)));
    if (!inspector) {
      if (!isOtherProcess(pid)) return answer({ refusal: 'it has ended' });
      if (isLinux && wakingsForSignal(pid) === wakings)
        return answer({
          refusal: 'it has a listener of its own for SIGUSR1, which has now been called once',
        });
      answer({ refusal: BLOCKED });
      inspector = await awaitNew(known, isLinux ? Infinity : UNSURE_MS, WATCH_MS);
      isOurs = true;
    }
  }
  if (!inspector) return;
  const isExposed = isOurs && !isLoopback(inspector.host);
  // Where there is no directory, the guest only closes the inspector.
  const turnAway = { ...visit, directory: `${visit.directory}/none` };
  let isClosed = await sendGuest(inspector, isOurs, isExposed || hasAnswered ? turnAway : visit);
  const { host, port: itsPort } = inspector;
  answer({
    ...(isExposed && { refusal: `its inspector opened on ${host}, where others could reach it` }),
    ...(!isClosed && { stillOpen: { host, port: itsPort } }),
  });
  // It may have blocked just after opening.
  while (!isClosed) isClosed = await sendGuest(inspector, true, turnAway);
}

enter().catch((error) => answer({ refusal: messageOf(error) }));
