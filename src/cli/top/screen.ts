/** The whole terminal, which is handed back as it was found. */

import { print } from '#platform/terminal/print';
import { displayWidth } from '../../format/width.js';
import { emitKeypressEvents, type Key } from 'node:readline';

/** The second buffer, no cursor and no wrapping; and back. */
const TAKE = '\x1b[?1049h\x1b[?25l\x1b[?7l';
const RETURN = '\x1b[?7h\x1b[?25h\x1b[?1049l';
const FATAL = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR2'] as const;

export class Screen {
  private drawn: string[] = [];
  private taken = false;

  constructor(redraw: () => void, onKey: (text: string | undefined, key: Key) => void) {
    const afresh = (): void => {
      this.drawn = [];
      this.take();
      redraw();
    };
    emitKeypressEvents(process.stdin);
    process.stdin.on('keypress', (text, key: Key) => {
      const signal = key.ctrl && { c: 'SIGINT', z: 'SIGTSTP' }[key.name!];
      if (signal) process.kill(process.pid, signal);
      else onKey(text, key);
    });
    process.stdout.on('resize', afresh);
    process.on('SIGCONT', afresh).on('exit', () => this.release());
    process.on('SIGTSTP', () => this.yieldTo('SIGSTOP'));
    for (const signal of FATAL) process.once(signal, () => this.yieldTo(signal));
    this.take();
  }

  get size(): { columns: number; rows: number } {
    return { columns: process.stdout.columns || 100, rows: process.stdout.rows || 24 };
  }

  /** Writes over the lines that have changed, and never clears the screen, which would flicker. */
  draw(lines: string[]): void {
    const all = Array.from({ length: this.size.rows }, (_, i) =>
      clip(lines[i] ?? '', this.size.columns - 1),
    );
    print(
      all.map((line, i) => (line === this.drawn[i] ? '' : `\x1b[${i + 1}H${line}\x1b[K`)).join(''),
    );
    this.drawn = all;
  }

  release(): void {
    if (!this.taken) return;
    this.taken = false;
    print(RETURN);
    // After a hang-up, there is no terminal to set.
    process.stdin.once('error', () => {}).setRawMode(false);
  }

  private take(): void {
    if (this.taken) return;
    this.taken = true;
    process.stdin.setRawMode(true);
    print(TAKE);
  }

  private yieldTo(signal: NodeJS.Signals): void {
    this.release();
    process.kill(process.pid, signal);
  }
}

/** Cuts a line's text at a column, and keeps its colours. */
function clip(line: string, room: number): string {
  // eslint-disable-next-line no-control-regex -- They are our own escapes.
  return line.replace(/\x1b\[\d+m|./gu, (part) =>
    part[0] === '\x1b' || (room -= displayWidth(part)) >= 0 ? part : '',
  );
}
