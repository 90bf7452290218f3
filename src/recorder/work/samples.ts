/** Adds V8's samples to the nodes whose slices they fell in, and to the tallies of the windows around them. */

import type { TimedProfile } from '#platform/profiler';
import type { CallTree } from '../../tree/call-tree.js';
import { PAUSED } from '../../tree/stacks.js';
import { CallNode } from '../calls/call.js';
import type { Positions } from '../positions.js';
import type { ImportWatch } from './imports.js';
import { addLines } from './lines.js';
import { forTally, isBlocking, linksOf, pathOf, sleeperOf, type Link } from './paths.js';
import type { Destination, Window } from './slice-log.js';

/** V8 samples from a thread of its own. If that did not run for so long, nor did the process. */
const PAUSE_MS = 250;

export class SampleMatcher {
  /** Of the last sample, in V8's microseconds. Profiles overlap, so earlier ones have been counted. */
  private lastTime = -Infinity;

  constructor(
    private readonly tree: CallTree,
    private readonly positions: Positions,
    private readonly imports: ImportWatch,
  ) {}

  /** `readingAt` turns V8's microseconds into readings of our clock, which `destinationAt` gets in rising order. */
  add(
    { profile, started }: TimedProfile,
    readingAt: (microseconds: number) => number,
    destinationAt: (time: number) => Destination,
    windows: Window[],
  ): void {
    const { tree } = this;
    const { samples = [], timeDeltas = [] } = profile;
    const linkOf = linksOf(profile, this.positions);
    const sums = new Map<Link, number>();
    const windowsAt = (time: number): Window[] =>
      windows.filter(({ from, until }) => time >= from && time <= until);

    /** For a stretch without a sample. Returns whether it was a pause. To start the profiler is none. */
    function notePause(until: number, ms: number, id?: number): boolean {
      const isLong = Math.min(ms, until - started[1]) > PAUSE_MS;
      if (!isLong || (id !== undefined && isInBlockingCall(linkOf(id)))) return false;
      tree.paused += ms;
      for (const window of windowsAt(until - ms / 2)) window.functions.add([PAUSED], ms);
      return true;
    }

    let microseconds = profile.startTime;
    this.lastTime = Math.max(this.lastTime, microseconds);
    samples.forEach((id, i) => {
      microseconds += timeDeltas[i];
      const ms = (microseconds - this.lastTime) / 1000;
      if (!(ms > 0)) return;
      this.lastTime = microseconds;
      const time = readingAt(microseconds);
      if (notePause(time, ms, id)) return;
      const { node, functions } = destinationAt(time);
      const isRecorded = node instanceof CallNode ? node.call.period.isKept : node !== undefined;
      const around = windowsAt(time);
      const link = linkOf(id);
      if (!link) return;
      const sleeper = sleeperOf(link);
      if (sleeper) {
        // A sleep is no work, but it may be what a stall consists of.
        const tallied = forTally(pathOf(sleeper));
        for (const window of around)
          if (window.isStall && tallied[0]) window.functions.add(tallied, ms);
        return;
      }
      const stacks = tree.stacksOf(isRecorded ? node!.live : tree.betweenBursts);
      if (node instanceof CallNode) node.markChanged();
      sums.set(link, (sums.get(link) ?? 0) + ms);
      this.imports.take(link, (path) => {
        if (path.length === 0) return;
        stacks.add(path, ms);
        const tallied = forTally(path);
        for (const window of around) window.functions.add(tallied, ms);
        for (const tally of functions ?? []) tally.add(tallied, ms);
      });
    });
    // After a pause, it is high time to fetch the samples, and that may come before the next one.
    const rest = (profile.endTime - this.lastTime) / 1000;
    if (notePause(readingAt(profile.endTime), rest)) this.lastTime = profile.endTime;
    for (const [link, ms] of sums) addLines(tree.lines, this.positions, link, ms);
  }
}

/** A thread that waits for a disk takes no sample's signal either. */
function isInBlockingCall(innermost: Link | undefined): boolean {
  for (let link = innermost; link; link = link.caller)
    if (link.node && isBlocking(link.node.callFrame)) return true;
  return false;
}
