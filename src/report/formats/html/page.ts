/** The HTML report: one file with its data, style and script inside. */

import { formatDuration } from '../../../format/duration.js';
import { formatNumber, plural } from '../../../format/number.js';
import { remarks } from '../../../format/remarks.js';
import type { Row } from '../../../format/row.js';
import { escapeControls } from '../../../format/text.js';
import { pairUp, type DiffRow } from '../../../profile/diff.js';
import { logAxis, logBins } from '../../../stats/bins.js';
import { keyOfEntry, type Entry } from '../../../stats/entry.js';
import { distributionCells, label, shareCell, shareOf } from '../../cells.js';
import {
  arrange,
  comparedViews,
  comparisonsOf,
  notesOf,
  sidesOf,
  type Content,
  type Format,
} from '../../content.js';
import type { TwoSides } from '../../view.js';
import {
  DIFF_TITLES,
  diffCells,
  diffHeadline,
  diffLegend,
  selectChanges,
  TONES,
} from '../../views/flat-diff.js';
import { rowsAndRuntime } from '../../views/flat.js';
import { VIEWS } from '../../views/index.js';
import { diagnosisOf } from './diagnosis.js';
import type { Chart, Page, PageRow } from './model.js';
import script from './script.ts?inline-bundle';
import { sourcesOf } from './source-files.js';
import style from './style.css?inline-bundle';
import { treeSections } from './tree-sections.js';

export const HOLDS_SOURCE =
  'the page holds source code from the places that it names; --no-source leaves that out';

const BINS = 48;
/** Narrower than this, a bin would be little wider than a bucket, and the bars would ripple. */
const NARROWEST_AXIS = 8;

export const html: Format = {
  write(content) {
    const page = pageOf(content);
    if (content.options.source === false) return fileOf(page);
    const shown = JSON.stringify(page);
    const sources = content.change ? [] : sourcesOf(content.subject, shown);
    const holdsSource = content.change ? shown !== withoutSource(content) : sources.length > 0;
    return fileOf({
      ...page,
      sources,
      notes: [...page.notes, ...(holdsSource ? [HOLDS_SOURCE] : [])],
    });
  },
};

const pageOf = (content: Content): Page =>
  content.change ? diffPage(content, content.change) : reportPage(content);

/** A diff has source code only in its findings. */
const withoutSource = (content: Content): string =>
  JSON.stringify(pageOf({ ...content, options: { ...content.options, source: false } }));

function reportPage({ subject, options }: Content): Page {
  const { wall, notes } = subject;
  const [rows, rest] =
    (options.view ?? 'flat') === 'flat' ? rowsAndRuntime(subject, options, []) : [[], []];
  const entries = new Map(subject.entries.map((it) => [keyOfEntry(it), it]));
  const sections = treeSections(subject, options);
  const count =
    rows.length === 0 && (sections.flame || options.view)
      ? ''
      : `${plural(rows.length, 'name')} in `;
  return {
    ...sections,
    ...diagnosisOf(subject, options),
    blocks: arrange([...sections.blocks, ...rest]),
    headline: `${count}${formatDuration(wall)} of wall time`,
    titles: ['calls', 'total', 'share', 'mean', 'p50', 'p99', 'max', 'remarks'],
    rows: rows.map((row) => ({
      ...names(row),
      ...figures(row, wall),
      chart: chartOf([['', entries.get(keyOfEntry(row))]]),
    })),
    notes,
  };
}

function diffPage({ options }: Content, change: TwoSides): Page {
  const { diff } = change;
  const [rows, notShown] =
    (options.view ?? 'flat') === 'flat' ? selectChanges(change, options) : [[], []];
  const pairs = pairUp(change.before.entries, change.after.entries);
  const blocks = comparisonsOf(
    change,
    comparedViews(options).filter((it) => it !== VIEWS.flat),
    options,
  );
  return {
    blocks,
    headline: escapeControls([diffHeadline(diff.rows), ...sidesOf(change)].join('; ')),
    titles: DIFF_TITLES,
    rows: rows.map((row) => {
      const [before, after] = pairs.get(keyOfEntry(row)) ?? [];
      const { calls, mean, p99, verdict } = row;
      return {
        ...names(row),
        cells: diffCells(row),
        keys: [...[calls, mean, p99].flatMap((it) => [it.after ?? it.before, it.change]), verdict],
        tone: TONES[verdict],
        chart: chartOf([
          ['before', before],
          ['after', after],
        ]),
      };
    }),
    notes: [...diffLegend(diff), ...notesOf(change), ...notShown],
  };
}

function names(row: Row | DiffRow): Pick<PageRow, 'scope' | 'name'> {
  return { scope: escapeControls(row.scope), name: escapeControls(label(row)) };
}

function figures(row: Row, wall: number): Pick<PageRow, 'cells' | 'keys'> {
  const remark = [
    row.kind === 'time' ? '' : row.kind === 'count' ? 'counter' : 'value',
    remarks(row),
  ];
  const last = remark.filter(Boolean).join(', ');
  if (row.kind === 'count') {
    const cells = ['', formatNumber(row.sum), '', '', '', '', '', last];
    return { cells, keys: [null, row.sum, null, null, null, null, null, last] };
  }
  const [calls, total, ...spread] = distributionCells(row);
  const share = shareOf(row, wall) ?? null;
  return {
    cells: [calls, total, share === null ? '' : shareCell(row, share), ...spread, last],
    keys: [row.cnt, row.gauge ? null : row.sum, share, row.avg, row.p50, row.p99, row.max, last],
  };
}

function chartOf(labelled: [label: string, entry: Entry | undefined][]): Chart | undefined {
  const drawn = labelled.flatMap(([name, entry]) =>
    entry && entry.kind !== 'count' && entry.summary.moments.count
      ? [{ ...entry, label: name }]
      : [],
  );
  const axis = logAxis(
    drawn.map(({ summary }) => summary),
    NARROWEST_AXIS,
  );
  if (!axis) return undefined;
  const curves = drawn.map(({ label, summary }) => {
    const bins = logBins(summary, axis, BINS);
    const quantile = summary.quantiles();
    return {
      label,
      bins,
      outside: bins.reduce((rest, count) => rest - count, summary.moments.count),
      percentiles: [50, 90, 99].map((p): [string, number] => [`p${p}`, quantile(p / 100)]),
    };
  });
  return { axis, kind: drawn[0].kind, name: drawn[0].name, curves };
}

function fileOf(page: Page): string {
  // With no `<` in it, the data cannot end its element or open a comment.
  const data = JSON.stringify(page).replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>tickmark report</title>
<style>${style}</style>
</head>
<body>
<header>
<h1>tickmark</h1>
<p id="headline"></p>
<input id="filter" type="search" placeholder="Filter by scope or name" aria-label="Filter by scope or name">
</header>
<main>
<noscript>This report needs JavaScript.</noscript>
<section id="flat">
<div id="scroller" tabindex="0" role="region" aria-label="Figures"><table><thead></thead><tbody></tbody></table></div>
<p><span id="status" role="status"></span> <button id="more" hidden>Show more</button></p>
</section>
<ul id="notes"></ul>
</main>
<script id="data" type="application/json">${data}</script>
<script>${script}</script>
</body>
</html>
`;
}
