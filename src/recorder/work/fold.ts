/** Adds the samples of V8's profiles to a call tree. */

import type { CpuProfile } from '#platform/profiler';
import { isOwnScript, Sources } from '#platform/sources/places';
import { isLibraryFile } from '../../platform/library.js';
import type { CallTree } from '../../tree/call-tree.js';
import { TreeNode } from '../../tree/node.js';
import { placeNamed, type Place } from '../../tree/stacks.js';
import type { Tally } from '../../tree/tally.js';
import { NOBODY } from './slice-log.js';

type CallFrame = CpuProfile['nodes'][number]['callFrame'];

/** What a sample can be added to. */
type Receiver = TreeNode | Tally;

/** The name of the one row for our own code. */
const OWN = '(tickmark)';

/** Our functions that call the application's. What runs below any other is our own cost. */
// prettier-ignore
const PASSING = new Set([
  '', 'timed', 'callAny', 'measureAny', 'constructAny', 'callWithin', 'call', 'construct', 'measure', 'wrap', 'within', 'advance',
  'callOrFail', 'drive', 'apply', 'internals.emit', 'child.spawn',
]);

interface Call {
  place: Place;
  whose: 'passing' | 'ours' | 'runtime' | 'plumbing' | 'application';
}

/** A node of V8's profile. Its `calls` and `path` are worked out when a sample first needs them. */
interface ProfileFrame {
  callFrame: CallFrame;
  caller: ProfileFrame | undefined;
  calls: Call[] | undefined;
  path: Place[] | undefined;
}

/** Node's loaders and queues, which stand in nearly every stack. They show only as its innermost. */
const PLUMBING = ['modules/', 'main/', 'process/task_queues', 'timers'].map(
  (it) => `node:internal/${it}`,
);

const WITHOUT_MAP =
  "some lines are in generated code: build with source maps, such as esbuild's --sourcemap, to see the sources";
const NEXT_WITHOUT_MAP =
  'lines in .next are generated code: set experimental.serverSourceMaps in next.config.js to see the sources';

const MAX_CALLS = 200_000;

export class SampleFolder {
  private readonly sources = new Sources();
  private readonly calls = new Map<string, Call>();
  /** Of the last sample, in microseconds. */
  private lastTime = -Infinity;

  constructor(private readonly tree: CallTree) {}

  /** The two functions get rising times, in the profile's microseconds. */
  fold(
    profile: CpuProfile,
    ownerAt: (time: number) => TreeNode,
    talliesAt: (time: number) => Tally[] = () => [],
  ): void {
    const { samples = [], timeDeltas = [] } = profile;
    const weights = new Map<Receiver, Map<number, number>>();
    let time = profile.startTime;
    this.lastTime = Math.max(this.lastTime, time);
    samples.forEach((id, i) => {
      time += timeDeltas[i];
      if (time <= this.lastTime) return;
      for (const receiver of [ownerAt(time).live, ...talliesAt(time)]) {
        if (receiver === NOBODY) continue;
        const byId = weights.get(receiver) ?? new Map<number, number>();
        weights.set(receiver, byId.set(id, (byId.get(id) ?? 0) + (time - this.lastTime) / 1000));
      }
      this.lastTime = time;
    });
    this.add(profile, weights);
  }

  /** `weights` has, for each receiver, the milliseconds of the profile's nodes by their ids. */
  add(profile: CpuProfile, weights: Map<Receiver, Map<number, number>>): void {
    const frames = framesOf(profile);
    for (const [receiver, byId] of weights) {
      for (const [id, ms] of byId) {
        const frame = frames.get(id);
        const path = frame ? (frame.path ??= this.pathOf(this.callsUpTo(frame))) : [];
        if (path.length === 0 || path[0].name === '(idle)') continue;
        if (receiver instanceof TreeNode) this.tree.addSample(receiver, path, ms);
        else receiver.addSample(path, ms);
      }
    }
    this.sources.rest();
  }

  /** What a report is to say of the samples so far. */
  get notes(): string[] {
    const { unmapped } = this.sources;
    if (unmapped === undefined) return [];
    return [unmapped.includes('.next/') ? NEXT_WITHOUT_MAP : WITHOUT_MAP];
  }

  /** The outermost first, and without the root. */
  private callsUpTo(innermost: ProfileFrame): Call[] {
    const calls: Call[] = [];
    for (let frame = innermost; frame.caller; frame = frame.caller) {
      frame.calls ??= this.callsOf(frame.callFrame, frame.caller.callFrame);
      for (const call of frame.calls) calls.push(call);
    }
    return calls.reverse();
  }

  /**
   * V8 tells where a function begins, and not where it calls. A call that blocks the thread is worth
   * finding, so its line goes in as a frame of its own. The innermost comes first.
   */
  private callsOf(frame: CallFrame, caller: CallFrame): Call[] {
    const { functionName, url } = frame;
    const call = this.callOf(frame);
    if (!functionName.endsWith('Sync') || !url.startsWith('node:')) return [call];
    const { whose, place } = this.callOf(caller);
    if (whose !== 'application' || isLibraryFile(place.file)) return [call];
    const line = this.sources.callIn(
      caller.url,
      caller.lineNumber,
      caller.columnNumber,
      functionName,
    );
    if (!line || (line.line === place.line && place.name !== '(anonymous)')) return [call];
    return [
      call,
      { place: this.tree.stacks.placeOf({ name: `${functionName}()`, ...line }), whose },
    ];
  }

  private callOf(frame: CallFrame): Call {
    const { functionName, url, lineNumber, columnNumber } = frame;
    const key = `${lineNumber} ${columnNumber} ${functionName} ${url}`;
    const call = this.calls.get(key) ?? this.describe(frame);
    if (this.calls.size < MAX_CALLS) this.calls.set(key, call);
    return call;
  }

  private describe({ functionName, url, lineNumber, columnNumber }: CallFrame): Call {
    const { stacks } = this.tree;
    if (isOwnScript(url)) {
      const whose = PASSING.has(functionName) ? 'passing' : 'ours';
      return { place: stacks.placeOf(placeNamed(OWN)), whose };
    }
    const { name, ...source } = url
      ? this.sources.functionAt(url, lineNumber, columnNumber, functionName)
      : placeNamed(functionName);
    const place = stacks.placeOf({ name: name || '(anonymous)', ...source });
    if (functionName === 'runMicrotasks' || PLUMBING.some((it) => url.startsWith(it)))
      return { place, whose: 'plumbing' };
    return { place, whose: url === '' || url.startsWith('node:') ? 'runtime' : 'application' };
  }

  /** Our frames are left out, but for one where the time is ours. Direct recursion is one frame. */
  private pathOf(calls: Call[]): Place[] {
    const last = calls.findLastIndex(({ whose }) => whose !== 'runtime' && whose !== 'plumbing');
    const { whose, place: own } = calls[last] ?? {};
    const isOurs = whose === 'ours' || (whose === 'passing' && last === calls.length - 1);
    const end = isOurs ? calls.findLastIndex((it) => it.whose === 'application') + 1 : calls.length;
    const path: Place[] = [];
    for (let i = 0; i < end; i++) {
      const { place, whose } = calls[i];
      if (whose === 'plumbing' && i < calls.length - 1) continue;
      if (place.name !== OWN && place !== path[path.length - 1]) path.push(place);
    }
    return isOurs ? [...path, own] : path;
  }
}

/** The nodes by their ids, each linked to its caller. */
function framesOf({ nodes }: CpuProfile): Map<number, ProfileFrame> {
  const frames = new Map<number, ProfileFrame>();
  for (const { id, callFrame } of nodes)
    frames.set(id, { callFrame, caller: undefined, calls: undefined, path: undefined });
  for (const { id, children = [] } of nodes)
    for (const child of children) frames.get(child)!.caller = frames.get(id);
  return frames;
}
