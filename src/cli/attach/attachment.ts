/** One process, from letting the guest in to reading what that has left. */

import { FILES, type Started, type Visit } from '#platform/guest/visit';
import { isOtherProcess } from '#platform/thread';
import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../input/errors.js';
import { parse } from '../../profile/parse.js';
import { emptyProfile, type Profile } from '../../profile/profile.js';
import { WHOLE } from '../../profile/variables.js';
import { notice } from '../output.js';
import { profileOfSnapshot } from '../readers/heap/holders.js';
import { refusal, type Target } from './checks.js';
import { DropBox } from './drop-box.js';
import type { Errand, Outcome } from './usher.js';

const POLL_MS = 10;
/** To start V8's profiler takes long in a large program. */
const START_MS = 30_000;
const LEAVE_MS = 5000;

export class Attachment {
  readonly box: DropBox;
  private readonly notes: string[] = [];

  constructor(
    readonly target: Target,
    guest: string,
  ) {
    this.box = new DropBox(target, guest);
  }

  get isRecording(): boolean {
    const { box, target } = this;
    return isOtherProcess(target.pid) && box.names().includes(FILES.lease) && !this.has(FILES.left);
  }

  /** Throws a refusal unless it is recording. */
  async begin(settings: Omit<Visit, 'directory' | 'closes'>): Promise<Started> {
    const { pid, port } = this.target;
    const visit = { ...settings, directory: this.box.directory, closes: false };
    const { refusal: reason, stillOpen } = await usher({ pid, port, visit });
    if (stillOpen)
      notice(
        `WARNING: THE INSPECTOR OF ${pid} IS STILL OPEN on ${stillOpen.host}:${stillOpen.port}. Whoever reaches that port can run code in the process. tickmark goes on trying to close it; a restart is sure to.`,
      );
    if (reason) throw refusal(pid, reason);
    await this.until(
      () => this.has(FILES.started) || this.has(FILES.refused),
      this.has(FILES.entered) ? START_MS : LEAVE_MS,
    );
    if (this.has(FILES.started)) return JSON.parse(this.box.read(`0.${FILES.started}`));
    const why = this.has(FILES.refused) ? this.box.read(`0.${FILES.refused}`) : undefined;
    throw refusal(
      pid,
      why ??
        (isOtherProcess(pid)
          ? `it is blocked, or cannot write to ${visit.directory}`
          : 'it has ended'),
    );
  }

  /** `isImpatient` tells when to stop waiting for a heap snapshot. */
  async end(withSnapshot: boolean, isImpatient: () => boolean): Promise<void> {
    const { box, target } = this;
    if (withSnapshot) box.add(FILES.snapshot);
    box.add(FILES.stop);
    const hasLeft = (): boolean => this.has(FILES.left) || isImpatient();
    await this.until(hasLeft, withSnapshot ? Infinity : LEAVE_MS);
    // A worker may have ended by itself.
    const haveAllLeft = (): boolean =>
      box.names(FILES.left).length >= box.names(FILES.started).length;
    await this.until(() => haveAllLeft() || isImpatient(), LEAVE_MS / 5);
    if (this.has(FILES.left) || !isOtherProcess(target.pid)) return;
    this.notes.push(
      `${target.pid} was blocked when the recording ended, and tickmark will leave it once it goes on`,
    );
  }

  /** With positions. A file that is spoiled leaves a note. */
  profiles(): Profile[] {
    const { box, notes, target } = this;
    const attempt = (name: string, read: () => Profile): Profile[] => {
      try {
        return [read()];
      } catch (error) {
        notes.push(`${name} of ${target.pid} is missing: ${messageOf(error)}`);
        return [];
      }
    };
    const threads = box
      .names('.json')
      .flatMap((name) => attempt("a thread's profile", () => parse(box.read(name))));
    const snapshots = box.names(WHOLE).flatMap((name) =>
      attempt('a heap snapshot', () => {
        const { holders = [], snapshot, tree } = box.open(name, profileOfSnapshot);
        const [pid, thread] = name.split('.').map(Number);
        return {
          ...emptyProfile(),
          tree,
          snapshot,
          holders: holders.map((it) => ({ ...it, pid, thread })),
        };
      }),
    );
    for (const name of box.names(FILES.refused)) notes.push(`in ${target.pid}: ${box.read(name)}`);
    return [...threads, ...snapshots, { ...emptyProfile(), notes }];
  }

  /** Of the main thread. */
  private has(mark: string): boolean {
    return this.box.names(mark).includes(`0.${mark}`);
  }

  private async until(isDone: () => boolean, ms: number): Promise<void> {
    const end = performance.now() + ms;
    while (!isDone() && performance.now() < end && isOtherProcess(this.target.pid))
      await sleep(POLL_MS);
  }
}

async function usher(errand: Errand): Promise<Outcome> {
  // The path is from the built file.
  const child = spawn(process.execPath, [join(__dirname, 'usher.cjs'), JSON.stringify(errand)], {
    detached: true,
    windowsHide: true,
    stdio: ['ignore', 'pipe', 'ignore'],
    env: { ...process.env, NODE_OPTIONS: '' },
  });
  for await (const line of createInterface(child.stdout)) return JSON.parse(line);
  return {
    refusal: 'the helper that opens its inspector has died. See that the inspector is closed',
  };
}
