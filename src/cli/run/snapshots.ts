/** The heap snapshots of `run --heap`. They hold the program's secrets, so none outlives the command. */

import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatBytes } from '../../format/number.js';
import { causeOf } from '../../input/errors.js';
import { emptyProfile, type Profile } from '../../profile/profile.js';
import { PARTIAL, WHOLE } from '../../profile/variables.js';
import { notice } from '../output.js';
import { clearProgress, showProgress } from '../progress.js';
import { profileOfSnapshot } from '../readers/heap/holders.js';

const POLL_MS = 250;

export class Snapshots {
  /** Only its owner may enter it. */
  readonly directory = mkdtempSync(join(tmpdir(), 'tickmark-heap-'));
  private readonly polling = setInterval(() => this.showWriting(), POLL_MS).unref();
  private isAnnounced = false;

  constructor() {
    process.on('exit', this.remove);
  }

  /** The pids of those that are writing one. */
  writers(): number[] {
    return this.namesOf(PARTIAL).map((name) => parseInt(name));
  }

  /** Reads and deletes them. One that cannot be read leaves a note. */
  take(): Profile[] {
    clearProgress();
    try {
      const cut = this.writers().map(() => noteOf('its process ended before it was written'));
      return [...this.namesOf(WHOLE).map((name) => this.read(name)), ...cut];
    } finally {
      this.remove();
    }
  }

  readonly remove = (): void => {
    clearInterval(this.polling);
    process.off('exit', this.remove);
    rmSync(this.directory, { recursive: true, force: true, maxRetries: 3 });
  };

  private read(name: string): Profile {
    const [pid, thread] = name.split('.').map(Number);
    try {
      const { holders = [], tree } = profileOfSnapshot(join(this.directory, name));
      return { ...emptyProfile(), tree, holders: holders.map((it) => ({ ...it, pid, thread })) };
    } catch (error) {
      return noteOf(causeOf(error));
    }
  }

  private showWriting(): void {
    const [name] = this.namesOf(PARTIAL);
    if (!name) return;
    if (!this.isAnnounced)
      notice('taking a heap snapshot, which can take a second for each 10 MB of the heap');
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
