/** Lists the calls that have not ended, with their ages and the lines that they await. */

import type { Named, OpenRequest } from '../../core/nesting.js';
import type { OpenCalls, OpenKind } from '../../tree/open-calls.js';
import { isLoopMark } from '../../tree/wait.js';
import type { Span } from '../spans/span.js';
import type { Call } from './call.js';

/** Listed calls are kept alive, and some never end. */
const MAX_LISTED = 1000;
/** A call that has not gone on for this long may never do so. */
const SILENT_MS = 8000;

export function kindOf({ scope, name }: Named, span?: Span, isFlowing = false): OpenKind {
  const progress = span?.progress;
  const frames = (progress?.awaited ?? []).filter((it) => !isLoopMark(it)).reverse();
  return { scope, name, frames, goesOn: isFlowing || progress?.hasTimer || undefined };
}

export class UnderWay {
  private readonly calls: Call[] = [];

  add(call: Call, span: Span): void {
    if (this.calls.length === MAX_LISTED) return;
    call.span = span;
    call.listedAt = this.calls.push(call) - 1;
  }

  remove(call: Call): void {
    if (call.span === undefined) return;
    call.span = undefined;
    const last = this.calls.pop()!;
    if (last !== call) this.calls[(last.listedAt = call.listedAt)] = last;
  }

  /** The open spans of the recorded calls that are not worth keeping the hooks on for. */
  silentSpans(now: number): number {
    const isSilent = ({ period, wentOn, span }: Call): boolean =>
      period.isKept && now - (span!.flowsSince ?? wentOn) > SILENT_MS;
    return this.calls.reduce((sum, it) => sum + (isSilent(it) ? it.open : 0), 0);
  }

  /** A request has no name here. Its server knows that, and also the requests that are not recorded. */
  listInto(open: OpenCalls, requests: OpenRequest[], now: number): void {
    for (const { name, span, began } of this.calls)
      if (name) open.addCall(kindOf(span!.name, span), Math.max(now - began, 0));
    for (const it of requests)
      open.addCall(
        kindOf(it, it.branch as Span | undefined, it.isFlowing),
        Math.max(now - it.begin, 0),
      );
  }
}
