/** A call tree in pprof's format, before it is compressed. */

import { Profile, StringTable, type FunctionInput, type SampleInput } from 'pprof-format';
import { escapeControls } from '../../format/text.js';
import type { CallTree } from '../../tree/call-tree.js';
import { boxesOf, labelOf, type Box } from '../flame.js';
import type { ViewOptions } from '../content.js';

const nanoseconds = (ms: number): bigint => BigInt(Math.round(Math.min(ms * 1e6, 2 ** 62)));

export function encodePprof(
  tree: CallTree,
  wall: number,
  options: Omit<ViewOptions, 'format'>,
): Uint8Array {
  const withStacks = options.view !== 'tree' && tree.hasSamples;
  const stringTable = new StringTable();
  const text = (it: string): number => stringTable.dedup(escapeControls(it));
  const functions = new Map<string, FunctionInput & { id: number }>();
  const sample: SampleInput[] = [];

  function add({ place, calls, self, busy, children }: Box, callers: number[]): void {
    const key = labelOf(place);
    const known = functions.get(key) ?? {
      id: functions.size + 1,
      name: text(place.name),
      filename: text(place.file),
      startLine: place.line,
    };
    functions.set(key, known);
    const locationId = [known.id, ...callers];
    const value = [
      Math.min(calls, 2 ** 53),
      nanoseconds(self),
      ...(tree.hasBusy ? [nanoseconds(busy)] : []),
    ];
    if (value.some((it) => it > 0)) sample.push({ locationId, value });
    for (const child of children) add(child, locationId);
  }
  for (const box of boxesOf(tree, options, withStacks)) add(box, []);

  const times = tree.hasBusy ? ['self', 'busy'] : ['self'];
  const profile = new Profile({
    sampleType: [
      { type: text('calls'), unit: text('count') },
      ...times.map((type) => ({ type: text(type), unit: text('nanoseconds') })),
    ],
    defaultSampleType: text(withStacks ? times.at(-1)! : 'self'),
    durationNanos: nanoseconds(wall),
    sample,
    function: [...functions.values()],
    location: Array.from(functions.values(), ({ id, startLine }) => ({
      id,
      line: [{ functionId: id, line: startLine }],
    })),
    stringTable,
  });
  return profile.encode();
}
