// The layering of src/, which `npm run lint` holds. Imports of types count too.

/** From the bottom up. A part may import from the layers below its own, and from itself. */
const LAYERS = [
  ['platform/'],
  ['format/'],
  ['input/'],
  ['stats/'],
  ['core/'],
  ['tree/', 'trace/', 'histogram/'],
  ['symbols/'],
  ['recorder/'],
  ['profile/'],
  ['report/'],
  ['instruments/', 'probes/'],
  ['on.ts', 'bench/', 'export/', 'guest/'],
  ['off.ts'],
  ['gate/'],
  ['index.ts'],
  ['compat/', 'cli/'],
];

const within = (parts) => `^src/(${parts.join('|')})`;
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

const pointingDown = LAYERS.flatMap((layer, level) =>
  layer.map((part) =>
    forbid(
      'imports-point-down',
      { path: within([part]) },
      { path: '^src/', pathNot: within([part, ...LAYERS.slice(0, level).flat()]) },
    ),
  ),
);

export default {
  forbidden: [
    ...pointingDown,
    forbid('no-circle', {}, { circular: true }),
    forbid('every-part-has-a-layer', { pathNot: within(LAYERS.flat()) }, {}),
    forbid(
      'only-reports-print',
      { path: '^src/(core|stats|tree|symbols|recorder|profile)/' },
      { path: '^src/format/', pathNot: '/(row|number|duration|order).ts' },
    ),
    forbid(
      'the-recorder-reads-no-source',
      { path: '^src/recorder/' },
      { path: '^src/symbols/', pathNot: '/helper.ts' },
    ),
    forbid(
      'views-know-no-format',
      { path: '^src/report/views/' },
      { path: '^src/report/formats/' },
    ),
    forbid(
      'commands-are-used-by-main-alone',
      { path: '^src/cli/', pathNot: '^src/cli/main.ts' },
      { path: '^src/cli/commands/' },
    ),
    forbid(
      'readers-only-read',
      { path: '^src/cli/readers/' },
      { path: '^src/(cli/(run|top)|report)/' },
    ),
    forbid(
      'fronts-share-only-the-engine',
      { path: '^src/bench/([^/]+)/' },
      { path: '^src/bench/', pathNot: '^src/bench/(engine|$1)/' },
    ),
    forbid('format-is-a-leaf', { path: '^src/format/' }, { path: '^src/platform/' }),
  ],
  options: {
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    includeOnly: '^src/',
  },
};
