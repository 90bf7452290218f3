/** Reads the files and directories that a command is given, one file at a time. */

import { createHash } from 'node:crypto';
import { readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { stretchText } from '../../format/date.js';
import { formatCount } from '../../format/number.js';
import { badInput, messageOf } from '../../input/errors.js';
import { decodeJson } from '../../input/text.js';
import { Merger, type Recorded } from '../../profile/merge.js';
import { RunsOfFiles } from '../../profile/migration.js';
import { emptyProfile, type Profile } from '../../profile/profile.js';
import { symbolicated, type Symbolicator } from '../../profile/symbolicate.js';
import type { Stretch, TimelineRow } from '../../profile/timeline.js';
import { validate } from '../../profile/validate.js';
import { OWN_FILE } from '../../profile/variables.js';
import { badUsage } from '../command.js';
import { jsonDepthOf, looksLikeCpuProfile, profileOfCpuProfile } from './cpuprofile.js';
import { grownSince, looksLikeSnapshot, profileOfSnapshot } from './heap/holders.js';
import { looksLikeHeapProfile, profileOfHeapProfile } from './heapprofile.js';
import { figuresOfLog, looksLikeLog } from './histogram-log.js';
import { History, touching, within, type Choice } from './history.js';
import { notice } from '../output.js';
import { clearProgress, showProgress } from '../progress.js';
import { stretchOf, type StretchFlags } from './stretch.js';
import { symbolicatorFor } from './symbols.js';
import { naming, readText } from './text.js';
import { looksLikeTrace, profileOfTrace, validateTrace } from './trace.js';

type Input =
  | {
      kind: 'profile' | 'trace' | 'CPU profile' | 'heap profile' | 'heap snapshot';
      profile: Profile;
    }
  | { kind: 'log'; id: string; figures: Recorded };

export class Inputs {
  private readonly merger = new Merger();
  private readonly runs = new RunsOfFiles();
  private readonly snapshots: Profile[] = [];
  private readonly logs = new Map<string, { path: string; figures: Recorded }>();
  private readonly symbolicator: Symbolicator;

  private readonly history: History;
  private windows: TimelineRow[] | undefined;
  private isWanted: Choice = () => true;

  /** `root` is where the program's files are now. */
  constructor(paths: string[], { root, since, until }: StretchFlags & { root?: string } = {}) {
    this.symbolicator = symbolicatorFor(root);
    this.history = new History(paths, this.symbolicator);
    if ((since ?? until) === undefined) this.addPaths(paths);
    else this.addStretch(paths, stretchOf({ since, until }, this.history.span));
  }

  private addStretch(paths: string[], stretch: Stretch): void {
    const { history } = this;
    const other = paths.find((it) => !new History([it], this.symbolicator).span);
    if (other) throw badInput(`${other}: no history, which --since and --until need`);
    const profiles = history.profiles((this.isWanted = within(stretch)));
    const [around] = profiles.length > 0 ? [] : history.profiles(touching(stretch));
    if (profiles.length === 0)
      throw badInput(
        around
          ? `no window has its middle in that stretch; one is ${stretchText(around, true)}`
          : 'nothing was recorded then',
      );
    for (const profile of profiles) this.merger.add(profile);
  }

  private addPaths(paths: string[]): void {
    if (paths.filter((path) => path === '-').length > 1)
      throw badUsage('stdin can be read only once');
    paths.forEach((path, i) => {
      showProgress(`reading ${formatCount(i + 1)} of ${formatCount(paths.length)}: ${path}`);
      if (path !== '-' && naming(path, () => statSync(path).isDirectory())) this.addDirectory(path);
      else this.add(path, read(path));
    });
    clearProgress();
    // Snapshots of one heap do not add up, so the last is set against the first.
    const [first, ...later] = this.snapshots;
    if (first) this.merger.add(later.length > 0 ? grownSince(first, later.at(-1)!) : first);
  }

  /** What a program left. A file that it spoiled must not cost it the others, or its exit code. */
  static ofRuns(
    runs: { id: string; profiles(): string[]; notes(): string[]; holders?: Profile[] }[],
  ): Inputs {
    const inputs = new Inputs([]);
    const notes = runs.flatMap((run) => run.notes());
    const ids = new Set<unknown>(runs.map(({ id }) => id));
    for (const path of new Set(runs.flatMap((run) => run.profiles()))) {
      try {
        const input = read(path);
        // Other programs may write to the same directory.
        const { run } = (input.kind !== 'log' && input.profile.sources[0]) || {};
        if (run === undefined || ids.has(run)) inputs.add(path, input);
      } catch (error) {
        const cause = messageOf(error).slice(path.length + 2);
        notes.push(`a thread's figures are missing, as its profile is unreadable: ${cause}`);
      }
    }
    for (const profile of runs.flatMap(({ holders = [] }) => holders)) inputs.merger.add(profile);
    if (notes.length > 0) inputs.merger.add({ ...emptyProfile(), notes });
    return inputs;
  }

  profile(): Profile {
    const [log] = this.logs.values();
    if (log)
      throw badInput(`${log.path}: a histogram log can be reported, but not merged or compared`);
    return this.merger.profile();
  }

  figures(): Recorded {
    const parts = [this.merger.figures(), ...[...this.logs.values()].map(({ figures }) => figures)];
    return {
      entries: parts.flatMap(({ entries }) => entries),
      wall: parts[0].wall || Math.max(...parts.map(({ wall }) => wall)),
      notes: parts.flatMap(({ notes }) => notes),
      tree: parts[0].tree,
      memory: parts[0].memory,
      holders: parts[0].holders,
      snapshot: parts[0].snapshot,
      dates: parts[0].dates,
      history: this.history.span && {
        timeline: this.timeline,
        around: (it) => this.figuresAround(it),
      },
    };
  }

  private readonly timeline = (): TimelineRow[] =>
    (this.windows ??= this.history.timeline(this.isWanted));

  private figuresAround(stretch: Stretch): Recorded {
    const merger = new Merger();
    for (const profile of this.history.profiles(touching(stretch))) merger.add(profile);
    return merger.figures();
  }

  private addDirectory(directory: string): void {
    const names = naming(directory, () => readdirSync(directory))
      .filter((name) => !name.startsWith(OWN_FILE))
      .sort();
    const others: { path: string; kind: string }[] = [];
    let profiles = 0;
    names.forEach((name, i) => {
      showProgress(`reading ${formatCount(i + 1)} of ${formatCount(names.length)} in ${directory}`);
      const path = join(directory, name);
      const input = readOrSkip(path);
      if (input?.kind === 'profile') {
        this.add(path, input);
        profiles++;
      } else if (input) others.push({ path, kind: input.kind });
    });
    // A trace beside profiles most likely holds the same spans again.
    for (const { path, kind } of others) {
      if (profiles > 0) notice(`skipped ${path}: a ${kind} among profiles`);
      else this.add(path, read(path));
    }
    if (profiles + others.length === 0)
      throw badInput(`${directory}: no profile in this directory`);
  }

  private add(path: string, input: Input): void {
    if (input.kind === 'heap snapshot') return void this.snapshots.push(input.profile);
    const isNew =
      input.kind === 'log'
        ? !this.logs.has(input.id)
        : naming(path, () =>
            this.merger.add(
              symbolicated(this.runs.assign(basename(path), input.profile), this.symbolicator),
            ),
          );
    if (!isNew) notice(`skipped ${path}: already counted`);
    else if (input.kind === 'log') this.logs.set(input.id, { path, figures: input.figures });
  }
}

function read(path: string): Input {
  return naming(path, (): Input => {
    if (looksLikeSnapshot(path)) return { kind: 'heap snapshot', profile: profileOfSnapshot(path) };
    const text = readText(path);
    if (looksLikeLog(path, text)) {
      const figures = figuresOfLog(path, text);
      const id = createHash('sha256').update(text.replace(/\s+/g, '')).digest('hex');
      return { kind: 'log', id, figures };
    }
    const data = decodeJson(text, jsonDepthOf(text));
    if (looksLikeCpuProfile(data))
      return { kind: 'CPU profile', profile: profileOfCpuProfile(data) };
    if (looksLikeHeapProfile(data))
      return { kind: 'heap profile', profile: profileOfHeapProfile(data) };
    if (looksLikeTrace(data))
      return { kind: 'trace', profile: profileOfTrace(validateTrace(data)) };
    return { kind: 'profile', profile: validate(data) };
  });
}

function readOrSkip(path: string): Input | undefined {
  try {
    // To open a named pipe would be to wait for ever.
    if (!naming(path, () => statSync(path).isFile())) throw badInput(`${path}: not a file`);
    return read(path);
  } catch (error) {
    notice(`skipped ${messageOf(error)}`);
    return undefined;
  }
}
