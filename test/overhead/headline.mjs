// The table that opens docs/overhead.md, from the first column of figures in the appendix.

export function headlineOf(appendix) {
  function cellOf(suite, name) {
    const table = appendix.split(`<!-- ${suite} -->`)[1].split('<!--')[0];
    const rows = table.split('\n').map((row) => row.split('|').map((cell) => cell.trim()));
    return rows.find((cells) => cells[1] === name)?.[3] ?? '';
  }
  /** A case's figure, or the one after `label` in its detail. */
  const figure = (suite, name, label = '') =>
    new RegExp(`${label} ?(-?[\\d.]+)`).exec(cellOf(suite, name))?.[1] ?? 'not measured';
  const nested = figure('tree', 'a nested measure');
  const record = 'record from 1 up, against the fastest peer';
  const growth = figure('memory', 'growth from 1 to 100 million spans');
  const errorOf = (runner) =>
    figure('runner', 'a 20 ns function, off a plain loop by', runner).replace('-', '');

  // prettier-ignore
  return [
    ['Job', 'Unit', 'tickmark', 'Peer', 'Its figure'],
    ['A span', '× floor', figure('peers', 'tickmark'), 'trakr', figure('peers', 'trakr')],
    ['Memory that 9 million more spans add', 'MB', Math.max(growth, 0).toFixed(0), 'trakr', figure('memory', 'peer: trakr, from 1 to 10 million spans')],
    ['A span in a call tree', '× floor', nested, 'OpenTelemetry', (nested * figure('tree', "against OpenTelemetry's active span")).toFixed(0)],
    ['A span with User Timing', "× trakr's", figure('trace', 'a span with User Timing'), 'trakr', '1'],
    ['Fastify, with `AKUKU_ALL=1`', '× off', figure('servers', 'AKUKU_ALL, saving'), 'OpenTelemetry', figure('servers', 'OpenTelemetry')],
    ['Fastify, under `run --all`', '× off', figure('servers', 'run --all'), 'OpenTelemetry', figure('servers', 'OpenTelemetry')],
    ['With PostgreSQL and `AKUKU_ALL=1`', '× off', figure('databases', 'PostgreSQL, AKUKU_ALL, saving'), 'OpenTelemetry', figure('databases', 'PostgreSQL, OpenTelemetry')],
    ['ESLint, under `run --cpu`', '× `--cpu-prof`', figure('cpu', 'ESLint, own time with --cpu'), '`node --cpu-prof`', '1'],
    ['A value into a histogram', 'ns', figure('histogram', record, 'ours'), "Node's own", figure('histogram', record, 'Node')],
    ["A benchmark's error, at 20 ns", '%', errorOf('ours'), 'mitata', errorOf('mitata')],
  ];
}
