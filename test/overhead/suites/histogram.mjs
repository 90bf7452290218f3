// `record`, beside the three other HDR histograms.

import { createHistogram } from 'node:perf_hooks';
import { getHeapStatistics } from 'node:v8';
import { median, race, require } from '../measure.mjs';

const MAX = 2 ** 45;
const RANGES = {
  'below 2³¹': [2 ** 12, 2 ** 30],
  'above 2³²': [2 ** 33, MAX],
  'from 1 up': [1, 2 ** 30],
};

const valuesIn = ([low, high]) =>
  Array.from({ length: 1024 }, () => Math.round(low * (high / low) ** Math.random()));

function ourLoop(values) {
  const histogram = new (require('tickmark/histogram').Histogram)(1, MAX, 3);
  return (n) => {
    for (let i = 0; i < n; i++) histogram.record(values[i & 1023]);
  };
}

// prettier-ignore
function peerLoops(values) {
  const node = createHistogram({ highest: MAX });
  const js = require('hdr-histogram-js').build({ highestTrackableValue: MAX });
  const native = new (require('./native/node_modules/native-hdr-histogram'))(1, MAX, 3);
  return {
    Node: (n) => { for (let i = 0; i < n; i++) node.record(values[i & 1023]); },
    js: (n) => { for (let i = 0; i < n; i++) js.recordValue(values[i & 1023]); },
    native: (n) => { for (let i = 0; i < n; i++) native.record(values[i & 1023]); },
  };
}

export const cases = [
  ...Object.entries(RANGES).map(([name, range]) => ({
    name: `record ${name}, against the fastest peer`,
    unit: '× as fast',
    atLeast: 4,
    tellsDetail: true,
    run() {
      const values = valuesIn(range);
      const loops = { ours: ourLoop(values), ...peerLoops(values) };
      const [ours, ...peers] = race(Object.values(loops)).map(median);
      const figures = [ours, ...peers].map((ns, i) => `${Object.keys(loops)[i]} ${ns.toFixed(1)}`);
      return { value: Math.min(...peers) / ours, detail: `${figures.join(', ')} ns` };
    },
  })),
  {
    name: 'allocated by a record above 2³²',
    unit: 'bytes',
    atMost: 0.05,
    run() {
      const loop = ourLoop(valuesIn(RANGES['above 2³²']));
      race([loop]);
      // Few enough that, were each to allocate, no collection would come to hide it.
      const n = 20_000;
      const growths = Array.from({ length: 21 }, () => {
        const before = getHeapStatistics().used_heap_size;
        loop(n);
        return getHeapStatistics().used_heap_size - before;
      });
      return { value: median(growths) / n };
    },
  },
];
