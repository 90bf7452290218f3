/** The heap snapshots of `run --heap`. They hold the program's secrets, so none outlives the command. */

import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { formatBytes } from '../../format/number.js';
import { parse } from '../../profile/parse.js';
import { emptyProfile, type Profile } from '../../profile/profile.js';
import { PARTIAL, WHOLE } from '../../profile/variables.js';
import { notice } from '../output.js';
import { clearProgress, showProgress } from '../progress.js';
import { remove } from './scratch.js';

const POLL_MS = 250;
const SKIPPED = 'it was skipped at a signal';

export class Snapshots {
  private readonly polling = setInterval(() => this.showWriting(), POLL_MS).unref();
  private isAnnounced = false;
  private isSkipped = false;
  private reader: ChildProcess | undefined;

  /** Only its owner may enter `directory`. */
  constructor(readonly directory: string) {
    mkdirSync(directory, { mode: 0o700 });
    process.on('exit', this.remove);
  }

  /**
   * For a signal. V8 cannot be stopped while it writes, so the process is killed: its program has ended,
   * and its profile is saved. That may not be so if a worker is writing, which takes an insistent user.
   * Returns whether a process was killed.
   */
  skip(isInsistent: boolean): boolean {
    // A signal that comes at once is the one that ended the program, which `npx` sends twice.
    const writing = this.isAnnounced ? this.namesOf(isInsistent ? PARTIAL : `.0${PARTIAL}`) : [];
    this.isSkipped ||= writing.length > 0 || this.reader !== undefined;
    this.reader?.kill('SIGKILL');
    return writing.filter((name) => kill(parseInt(name))).length > 0;
  }

  /** The pids of those that are writing one. */
  writers(): number[] {
    return this.namesOf(PARTIAL).map((name) => parseInt(name));
  }

  /** Reads and deletes them. One that cannot be read leaves a note. */
  async take(): Promise<Profile[]> {
    clearInterval(this.polling);
    clearProgress();
    try {
      const cause = this.isSkipped ? SKIPPED : 'its process ended before it was written';
      const profiles = this.writers().map(() => noteOf(cause));
      for (const name of this.namesOf(WHOLE))
        profiles.push(this.isSkipped ? noteOf(SKIPPED) : await this.read(name));
      return profiles;
    } finally {
      this.remove();
    }
  }

  readonly remove = (): void => {
    clearInterval(this.polling);
    process.off('exit', this.remove);
    remove(this.directory);
  };

  /** In a process of its own, so that this one can take a signal meanwhile. */
  private async read(name: string): Promise<Profile> {
    const [pid, thread] = name.split('.').map(Number);
    const path = join(this.directory, name);
    const args = [process.argv[1], 'merge', path, '--out', '-'];
    const reader = (this.reader = spawn(process.execPath, args, {
      stdio: ['ignore', 'pipe', 'inherit'],
    }));
    const [bytes, [code, signal]] = await Promise.all([
      buffer(reader.stdout),
      once(reader, 'exit'),
    ]);
    this.reader = undefined;
    this.isSkipped ||= signal === 'SIGINT';
    if (code !== 0) return noteOf(this.isSkipped ? SKIPPED : 'it could not be read');
    const { holders = [], snapshot, tree } = parse(bytes);
    return {
      ...emptyProfile(),
      tree,
      snapshot,
      holders: holders.map((it) => ({ ...it, pid, thread })),
    };
  }

  private showWriting(): void {
    const [name] = this.namesOf(PARTIAL);
    if (!name) return;
    if (!this.isAnnounced)
      notice(
        'taking a heap snapshot, which can take a second for each 10 MB of the heap; Ctrl-C skips it',
      );
    this.isAnnounced = true;
    const { size = 0 } = statSync(join(this.directory, name), { throwIfNoEntry: false }) ?? {};
    showProgress(
      size > 0 ? `writing the heap snapshot: ${formatBytes(size)}` : 'going through the heap',
    );
  }

  private namesOf(ending: string): string[] {
    try {
      return readdirSync(this.directory).filter((name) => name.endsWith(ending));
    } catch {
      return []; // The program has removed it.
    }
  }
}

const noteOf = (cause: string): Profile => ({
  ...emptyProfile(),
  notes: [`a heap snapshot is missing: ${cause}`],
});

function kill(pid: number): boolean {
  try {
    return process.kill(pid, 'SIGKILL');
  } catch {
    return false; // It has ended.
  }
}
