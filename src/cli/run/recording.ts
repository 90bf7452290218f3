/** One run of a program under `tickmark run`: its environment, and the files that it leaves. */

import { checkWritable, namesIn } from '#platform/files/writing';
import { isOtherProcess } from '#platform/thread';
import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { plural } from '../../format/number.js';
import { cannotWrite } from '../../input/errors.js';
import { modeOf } from '../../input/mode.js';
import {
  LEAST_HEAP_MB,
  RUN,
  SMALL_WORKER,
  SNAPSHOTS,
  UNFINISHED,
} from '../../profile/variables.js';
import type { Profile } from '../../profile/profile.js';
import type { Ending } from './launch.js';
import { withPreload } from './node-options.js';
import { howToPass, obstacleTo, type Obstacle } from './obstacles.js';
import { makeDropBox, troubleWith } from './scratch.js';
import { Snapshots } from './snapshots.js';

const PATIENCE_MS = 1200;
/** The path is from the built file. */
const PRELOAD = join(__dirname, 'preload.cjs');

/** The flags that record without a change of code, and so load tickmark themselves. */
const PROBES = ['tree', 'cpu', 'waits', 'http', 'monitor'] as const;
export type Probes = Partial<Record<(typeof PROBES)[number] | 'all', boolean>>;

const WITHOUT_CODE =
  ' To record without any change of code, add --cpu, --http or --monitor, and --tree for callers; --all has them all.';

const TURBOREPO = ' Turborepo passes them on with --env-mode=loose.';

export class Recording {
  readonly id = randomBytes(8).toString('hex');
  private readonly directory: string;
  private readonly out: string;
  /** The files that were there before the program began. */
  private readonly earlier: Set<string>;
  /** What its heap snapshots say, once they have been read. */
  holders: Profile[] = [];
  private snapshots: Snapshots | undefined;
  private obstacle: Obstacle | undefined;
  private hasProbes = false;

  constructor(private readonly scratch: string) {
    this.directory = join(scratch, randomBytes(16).toString('hex'));
    for (const part of ['', 'profiles', 'traces', 'unfinished']) makeDropBox(this.path(part));
    const { AKUKU_OUT } = process.env;
    this.out = AKUKU_OUT && AKUKU_OUT !== '-' ? resolve(AKUKU_OUT) : this.path('profiles');
    try {
      mkdirSync(this.out, { recursive: true });
      checkWritable(join(this.out, 'run.json'));
      this.earlier = new Set(jsonIn(this.out));
    } catch (error) {
      throw cannotWrite('profiles', this.out, error);
    }
  }

  environment(
    flags: Probes & { trace?: string; duty?: string; heap?: boolean },
    command: string[],
  ): NodeJS.ProcessEnv {
    const { AKUKU = '', NODE_OPTIONS } = process.env;
    const { trace, duty, heap } = flags;
    const probes = PROBES.filter(
      (probe) =>
        flags[probe] || flags.all || (probe === 'tree' && duty) || (probe === 'monitor' && heap),
    );
    this.hasProbes = probes.length > 0;
    this.obstacle = obstacleTo(PRELOAD, command, NODE_OPTIONS);
    if (heap) this.snapshots = new Snapshots(this.path('snapshots'));
    const tracePath = join(this.path('traces'), 'trace.json');
    return {
      ...process.env,
      AKUKU: modeOf(AKUKU) === 'off' ? '1' : AKUKU,
      AKUKU_OUT: this.out,
      [RUN]: this.id,
      // Nobody could read a history in a directory that goes when the run ends.
      ...(this.out.startsWith(this.directory) && { AKUKU_HISTORY: '0' }),
      ...(flags.all && { AKUKU_ALL: '1' }),
      ...(duty && { AKUKU_DUTY: duty }),
      ...(heap && { AKUKU_HEAP: '1', [SNAPSHOTS]: this.snapshots!.directory }),
      [UNFINISHED]: this.path('unfinished'),
      ...Object.fromEntries(probes.map((probe) => [`AKUKU_${probe.toUpperCase()}`, '1'])),
      ...(probes.length > 0 &&
        !this.obstacle && { NODE_OPTIONS: withPreload(NODE_OPTIONS, PRELOAD) }),
      // With the plain name taken from the start, every process picks one of its own.
      ...(trace && { AKUKU_TRACE: tracePath, AKUKU_TRACE_TAKEN: tracePath }),
    };
  }

  profiles(): string[] {
    return jsonIn(this.out).filter((path) => !this.earlier.has(path));
  }

  traces(): string[] {
    return jsonIn(this.path('traces'));
  }

  /** What its report is to say. */
  notes(): string[] {
    const note = `workers that are limited to less than ${LEAST_HEAP_MB} MB are left out, as tickmark could fill their heap`;
    return namesIn(this.path('unfinished')).includes(SMALL_WORKER) ? [note] : [];
  }

  /** The directories that hold what it has recorded. */
  placesOfFiles(): string[] {
    const { scratch, out } = this;
    return [...this.profiles(), ...this.traces()].map((it) =>
      it.startsWith(scratch) ? scratch : out,
    );
  }

  /** After a signal, a launcher such as `npm` can be gone while its children are still saving. */
  async waitForUnfinished(): Promise<void> {
    let deadline = performance.now() + PATIENCE_MS;
    while (this.unfinished().some(isOtherProcess) && performance.now() < deadline) {
      await sleep(10);
      if (this.snapshots?.writers().some(isOtherProcess))
        deadline = performance.now() + PATIENCE_MS;
    }
  }

  async readSnapshots(): Promise<void> {
    this.holders = (await this.snapshots?.take()) ?? [];
  }

  /** Returns whether a process was killed for it. */
  skipSnapshots(isInsistent: boolean): boolean {
    return this.snapshots?.skip(isInsistent) ?? false;
  }

  whyEmpty({ signal }: Ending): string {
    if (this.obstacle && (this.hasProbes || this.obstacle === 'permission'))
      return howToPass(this.obstacle, PRELOAD, dirname(this.scratch));
    if (!existsSync(this.out))
      return `${this.out} was removed during the run, with the profiles in it.`;
    const trouble = troubleWith(this.out);
    if (trouble) return `the program could not write to ${this.out}: ${trouble}.`;
    const lost = this.unfinished().length;
    if (lost > 0) {
      const how = signal ? `ended by ${signal}` : 'killed, or still running,';
      const was = lost > 1 ? 'were' : 'was';
      return `${plural(lost, 'thread')} loaded tickmark, but ${was} ${how} before saving any figures.`;
    }
    if (this.hasProbes && !signal) {
      return this.profiles().length > 0
        ? 'the program used no named instrument, and served or sent no request that could be timed. --cpu shows where it works.'
        : 'no Node process loaded tickmark. Does the command run Node, and pass on NODE_OPTIONS and the AKUKU variables?' +
            TURBOREPO;
    }
    if (this.profiles().length > 0) {
      return (
        'tickmark was loaded, but no named instrument was used. An instrument without a name is ' +
        'private, and patterns in AKUKU must match a scope.' +
        WITHOUT_CODE
      );
    }
    if (signal) return `the program was ended by ${signal} before it wrote a profile.`;
    return (
      'no process wrote a profile. Does the program import tickmark (not tickmark/off), ' +
      'and does it get the environment variables AKUKU and AKUKU_OUT?' +
      TURBOREPO +
      WITHOUT_CODE
    );
  }

  /** The pids of the threads that have loaded tickmark, and have not saved for the last time. */
  private unfinished(): number[] {
    return namesIn(this.path('unfinished')).flatMap((name) => parseInt(name) || []);
  }

  private path(part: string): string {
    return join(this.directory, part);
  }
}

/** Leaves out the temporary file of a process that was killed as it wrote. */
function jsonIn(directory: string): string[] {
  const names = namesIn(directory).filter((name) => name.endsWith('.json'));
  return names.sort().map((name) => join(directory, name));
}
