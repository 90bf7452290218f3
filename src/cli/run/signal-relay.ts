/**
 * Gets each signal to the program once. One that is sent to our process group, as Ctrl-C is, reaches
 * it directly; one that is sent to us alone has to be passed on. Node cannot tell which it got, so
 * a probe sits in the group: a `cat` that echoes a byte, unless the signal has ended it.
 *
 * A group of its own for the program would be simpler, but Node can give it one only by taking away
 * its terminal.
 */

import { isTerminal } from '#platform/terminal/print';
import { spawn, type ChildProcess } from 'node:child_process';
import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { isatty } from 'node:tty';

const RELAYED = (['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR2'] as const).filter(
  (signal) => signal in constants.signals,
);
const FROM_KEYBOARD: NodeJS.Signals[] = ['SIGINT', 'SIGQUIT'];
/** A service manager signals the processes of a group one after the other. */
const STRAGGLE_MS = 20;

export class SignalRelay {
  /** Whether any signal has come. */
  signalled = false;
  private program: ChildProcess | undefined;
  private probe = new GroupProbe();
  private relayed = Promise.resolve();

  private readonly listener = (signal: NodeJS.Signals): void => {
    this.onSignal(signal, this.signalled);
    this.signalled = true;
    this.relayed = this.relayed.then(() => this.relay(signal));
  };

  constructor(private readonly onSignal: (signal: NodeJS.Signals, isRepeated: boolean) => void) {
    for (const signal of RELAYED) process.on(signal, this.listener);
  }

  forwardTo(program: ChildProcess): void {
    this.program = program;
  }

  /** From now on, signals end us. */
  close(): void {
    for (const signal of RELAYED) process.off(signal, this.listener);
    this.probe.dismiss();
  }

  private async relay(signal: NodeJS.Signals): Promise<void> {
    await sleep(STRAGGLE_MS);
    const outcome = await this.probe.outcome();
    if (outcome !== 'alive') this.probe = new GroupProbe();
    const typed = FROM_KEYBOARD.includes(signal) && (isatty(0) || isTerminal('stderr'));
    const arrived = outcome === 'unknown' ? typed : outcome === signal;
    if (!arrived) this.program?.kill(signal);
  }
}

type Outcome = 'alive' | NodeJS.Signals | 'unknown';

class GroupProbe {
  /** It dumps no core, and ends with us, as its input does. Windows has no probe. */
  private readonly cat =
    process.platform === 'win32'
      ? undefined
      : spawn('/bin/sh', ['-c', 'ulimit -c 0; exec cat'], { stdio: ['pipe', 'pipe', 'ignore'] });

  private readonly ended = new Promise<Outcome>((resolve) => {
    if (!this.cat?.stdin) return resolve('unknown');
    this.cat.on('exit', (_, signal) => resolve(signal ?? 'unknown'));
    this.cat.on('error', () => resolve('unknown'));
    this.cat.stdin.on('error', () => {});
  });

  outcome(): Promise<Outcome> {
    const echo = new Promise<Outcome>((resolve) =>
      this.cat?.stdout?.once('data', () => resolve('alive')),
    );
    this.cat?.stdin?.write('\n');
    return Promise.race([this.ended, echo]);
  }

  dismiss(): void {
    this.cat?.stdin?.destroy();
  }
}
