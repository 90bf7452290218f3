/** A call tree in pprof's format, before it is compressed. */

import { Profile, StringTable, type FunctionInput, type SampleInput } from 'pprof-format';
import { escapeControls } from '../../format/text.js';
import type { Place } from '../../tree/stacks.js';
import type { Content } from '../content.js';
import { exportedBoxes, labelOf, type Box } from '../flame.js';

const nanoseconds = (ms: number): bigint => BigInt(Math.round(Math.min(ms * 1e6, 2 ** 62)));

/** pprof tells functions apart by name alone, so one whose name is not its own gets its place too. */
function namer(boxes: Box[]): (place: Place) => string {
  const labels = new Map<string, Set<string>>();
  const visit = ({ place, children }: Box): void => {
    labels.set(place.name, (labels.get(place.name) ?? new Set<string>()).add(labelOf(place)));
    children.forEach(visit);
  };
  boxes.forEach(visit);
  return (place) =>
    place.name === '(anonymous)' || labels.get(place.name)!.size > 1 ? labelOf(place) : place.name;
}

export function encodePprof({ subject: { tree, wall }, options }: Content): Uint8Array {
  const { boxes, figure, areBytes } = exportedBoxes(tree, options);
  const nameOf = namer(boxes);
  const stringTable = new StringTable();
  const text = (it: string): number => stringTable.dedup(escapeControls(it));
  const functions = new Map<string, FunctionInput & { id: number }>();
  const sample: SampleInput[] = [];

  function add({ place, calls, self, busy, children }: Box, callers: number[]): void {
    const key = labelOf(place);
    const known = functions.get(key) ?? {
      id: functions.size + 1,
      name: text(nameOf(place)),
      filename: text(place.file),
      startLine: place.line,
    };
    functions.set(key, known);
    const locationId = [known.id, ...callers];
    const value = areBytes
      ? [Math.min(Math.round(self), 2 ** 53)]
      : [Math.min(calls, 2 ** 53), nanoseconds(self), ...(tree.hasBusy ? [nanoseconds(busy)] : [])];
    if (value.some((it) => it > 0)) sample.push({ locationId, value });
    for (const child of children) add(child, locationId);
  }
  for (const box of boxes) add(box, []);

  const times = (tree.hasBusy ? ['self', 'busy'] : ['self']).map((type) => [type, 'nanoseconds']);
  const space = tree.bytes.allocated ? 'alloc_space' : 'inuse_space';
  const types = areBytes ? [[space, 'bytes']] : [['calls', 'count'], ...times];
  const profile = new Profile({
    sampleType: types.map(([type, unit]) => ({ type: text(type), unit: text(unit) })),
    defaultSampleType: text(areBytes ? space : tree.hasBusy ? figure : 'self'),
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
