/** Adds V8's samples to the nodes whose slices they fell in, and to the tallies of the windows around them. */

import type { CpuProfile } from '#platform/profiler';
import type { Frames } from '#platform/sources/frames';
import type { CallTree } from '../../tree/call-tree.js';
import { CallNode } from '../calls/call.js';
import { forTally, pathsOf } from './paths.js';
import type { Destination, Window } from './slice-log.js';

export class SampleMatcher {
  /** Of the last sample, in V8's microseconds. Profiles overlap, so earlier ones have been counted. */
  private lastTime = -Infinity;

  constructor(
    private readonly tree: CallTree,
    private readonly frames: Frames,
  ) {}

  /** `readingAt` turns V8's microseconds into readings of our clock, which `destinationAt` gets in rising order. */
  add(
    profile: CpuProfile,
    readingAt: (microseconds: number) => number,
    destinationAt: (time: number) => Destination,
    windows: Window[],
  ): void {
    const { samples = [], timeDeltas = [] } = profile;
    const pathOf = pathsOf(profile, this.frames);
    let microseconds = profile.startTime;
    this.lastTime = Math.max(this.lastTime, microseconds);
    samples.forEach((id, i) => {
      microseconds += timeDeltas[i];
      const ms = (microseconds - this.lastTime) / 1000;
      if (!(ms > 0)) return;
      this.lastTime = microseconds;
      const time = readingAt(microseconds);
      const { node, functions } = destinationAt(time);
      const isRecorded = node instanceof CallNode ? node.call.period.isKept : node !== undefined;
      const around = windows.filter(({ from, until }) => time >= from && time <= until);
      const path = isRecorded || around.length > 0 ? pathOf(id) : undefined;
      if (!path) return;
      if (isRecorded) this.tree.stacksOf(node!.live).add(path, ms);
      if (node instanceof CallNode) node.markChanged();
      const tallied = forTally(path);
      for (const window of around) window.functions.add(tallied, ms);
      functions?.add(tallied, ms);
    });
  }
}
