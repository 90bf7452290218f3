/**
 * The directory through which a guest gets its code and gives its figures. It is the process's user's, and closed to
 * all others. That user may swap anything in it for a link, so root goes by a descriptor, and follows none.
 */

import { FILES } from '#platform/guest/visit';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { causeOf } from '../../input/errors.js';
import { refusal, type Target } from './checks.js';
import { isLinux } from './systems.js';

const PREFIX = 'tickmark-attach-';
const { O_RDONLY, O_NOFOLLOW = 0, O_NONBLOCK = 0, O_DIRECTORY } = fs.constants;

export class DropBox {
  /** As the process sees it. */
  readonly directory: string;
  private readonly made: string;
  private readonly path: string;
  private readonly lease: number;

  constructor({ pid, uid }: Target, guest: string) {
    const isOthers = uid !== undefined && uid !== process.geteuid!();
    const parent = isOthers ? '/tmp' : tmpdir();
    try {
      // A service may have a temporary directory of its own, under the same name.
      this.made = fs.mkdtempSync(join(isLinux ? `/proc/${pid}/root` : '', parent, PREFIX));
    } catch (error) {
      throw refusal(pid, `cannot write to its ${parent}: ${causeOf(error)}. Set TMPDIR`);
    }
    this.directory = join(parent, basename(this.made));
    const held = isLinux && fs.openSync(this.made, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
    this.path = held ? `/proc/${process.pid}/fd/${held}` : this.made;
    // The process may end before its directory is removed.
    if (held) this.made = `${this.path}/../${basename(this.made)}`;
    fs.writeFileSync(join(this.path, FILES.guest), guest, { flag: 'wx' });
    fs.chmodSync(join(this.path, FILES.guest), 0o644);
    this.lease = fs.openSync(join(this.path, FILES.lease), 'wx');
    if (isOthers) fs.chownSync(`${this.path}/.`, uid, -1);
  }

  /** Those that end in `suffix`. */
  names(suffix = ''): string[] {
    try {
      return fs.readdirSync(this.path).filter((it) => it.endsWith(suffix));
    } catch {
      return []; // The guest has removed it.
    }
  }

  /** Calls back with a path that leads to the file, if it is a plain one. */
  open<Result>(name: string, use: (path: string) => Result): Result {
    const path = join(this.path, name);
    const file = fs.openSync(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
    try {
      if (!fs.fstatSync(file).isFile()) throw new Error(`${name} is no plain file`);
      return use(isLinux ? `/proc/self/fd/${file}` : path);
    } finally {
      fs.closeSync(file);
    }
  }

  read(name: string): string {
    return this.open(name, (path) => fs.readFileSync(path, 'utf8'));
  }

  add(name: string): void {
    if (this.names().includes(FILES.lease))
      fs.writeFileSync(join(this.path, name), '', { flag: 'wx' });
  }

  renewLease(): void {
    fs.futimesSync(this.lease, new Date(), new Date());
  }

  /** The guest may still be writing. */
  remove(): void {
    for (let tries = 0; tries < 5; tries++) {
      try {
        for (const name of [FILES.lease, ...this.names()])
          fs.rmSync(join(this.path, name), { force: true });
        return fs.rmdirSync(this.made);
      } catch {
        // It is gone, or has a new file.
      }
    }
  }
}
