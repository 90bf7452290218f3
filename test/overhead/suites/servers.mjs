// What it costs a very small request to leave the probes on.

import { sideBySide } from '../load.mjs';

const on = (variables) => ({ AKUKU: '1', ...variables });

export const SETTINGS = {
  'off again': {},
  'empty hooks': { library: 'hooks' },
  'the profiler alone': { library: 'profiler' },
  '--http': { env: on({ AKUKU_HTTP: '1' }), atMost: 1.07 },
  '--http --tree': { env: on({ AKUKU_HTTP: '1', AKUKU_TREE: '1' }) },
  AKUKU_ALL: { env: on({ AKUKU_ALL: '1' }) },
  'AKUKU_ALL, saving': { env: on({ AKUKU_ALL: '1' }), saves: true, atMost: 1.2 },
  'AKUKU_ALL, saving, no history': { env: on({ AKUKU_ALL: '1', AKUKU_HISTORY: '0' }), saves: true },
  'run --all': { run: ['--all'], atMost: 1.25 },
  'run --all --duty 1%': { run: ['--all', '--duty', '1%'] },
  'run --all --duty 100%': { run: ['--all', '--duty', '100%'], atMost: 2.2 },
  OpenTelemetry: { library: 'otel' },
};

export const cases = Object.entries(SETTINGS).map(([name, setting]) => ({
  name,
  unit: '× off',
  atMost: setting.atMost,
  tellsDetail: name === 'off again',
  run: () => sideBySide(setting, { file: 'app-server.mjs' }),
}));
