/** Runs in the page: sorts, filters and draws the table. Only the rows on show are in the document. */

import { formatCount } from '../../../format/number.js';
import { escapeControls } from '../../../format/text.js';
import { blockSection } from './blocks.js';
import { fullChart, sparkline } from './chart.js';
import { tag } from './dom.js';
import { findingsSection } from './findings.js';
import { flameSection } from './flame.js';
import { memorySection } from './memory.js';
import type { Page, PageRow } from './model.js';
import { outlineSection } from './outline.js';
import { slowestSection } from './slowest.js';
import { sortingHead } from './sorting.js';
import { offerSources } from './source.js';
import { timelineSection } from './timeline.js';

const PAGE_SIZE = 200;
const CHART_WIDTH = 760;

const find = <Found extends HTMLElement>(selector: string): Found =>
  document.querySelector(selector)!;
const page: Page = JSON.parse(find('#data').textContent!);
const filter = find<HTMLInputElement>('#filter');
const head = find('#flat thead');
const body = find('#flat tbody');
const titles = ['name', ...page.titles];
const isText = (column: number): boolean => column === 0 || column === titles.length - 1;

/** The rows whose charts are open. The first is, to show that there are charts. */
const open = new Set(page.rows.filter(({ chart }) => chart).slice(0, 1));
let sorted = page.rows;
let matching = sorted;
let shown = 0;

function refresh(): void {
  const wanted = filter.value.trim().toLowerCase();
  matching = sorted.filter(({ scope, name }) =>
    ['/', ' '].some((between) => `${scope}${between}${name}`.toLowerCase().includes(wanted)),
  );
  shown = 0;
  body.replaceChildren();
  showMore();
}

function showMore(): void {
  body.append(...matching.slice(shown, shown + PAGE_SIZE).flatMap(tableRows));
  shown = Math.min(shown + PAGE_SIZE, matching.length);
  find('#more').hidden = shown === matching.length;
  find('#status').textContent = `Showing ${formatCount(shown)} of ${formatCount(matching.length)}.`;
}

function tableRows(row: PageRow): HTMLElement[] {
  const { chart } = row;
  const words = [tag('span', { class: 'scope' }, row.scope), ' ', row.name];
  const name = chart
    ? tag('button', { 'aria-expanded': String(open.has(row)) }, ...words)
    : tag('span', {}, ...words);
  const line = tag(
    'tr',
    { class: row.tone ?? '' },
    tag('th', { scope: 'row' }, name),
    tag('td', {}, chart ? sparkline(chart) : ''),
    ...row.cells.map((cell, i) => tag('td', isText(i + 1) ? { class: 'text' } : {}, cell)),
  );
  if (!chart) return [line];

  const detail = (): HTMLElement => {
    const width = Math.min(find('#scroller').clientWidth - 16, CHART_WIDTH);
    return tag(
      'tr',
      { class: 'detail' },
      tag('td', { colspan: titles.length + 1 }, fullChart(chart, width)),
    );
  };
  // A key press on the button is a click too, and reaches the row.
  line.addEventListener('click', () => {
    if (open.delete(row)) line.nextElementSibling!.remove();
    else {
      open.add(row);
      line.after(detail());
    }
    name.setAttribute('aria-expanded', String(open.has(row)));
  });
  return open.has(row) ? [line, detail()] : [line];
}

offerSources(page.sources ?? []);
const headers = sortingHead(
  titles.map((title, column) => ({ title, text: isText(column) })),
  (sorter) => {
    sorted = sorter(page.rows, (row, column) => (column ? row.keys[column - 1] : row.name));
    refresh();
  },
);
headers.splice(1, 0, tag('th', { scope: 'col', class: 'text' }, 'distribution'));
head.append(tag('tr', {}, ...headers));
find('#headline').textContent = page.headline;
const notes = [...page.blocks.filter((block) => typeof block === 'string'), ...page.notes];
find('#notes').append(...notes.map((note) => tag('li', {}, escapeControls(note))));
find('#more').addEventListener('click', showMore);
filter.addEventListener('input', refresh);
refresh();
if (page.flame) {
  find('#flat').before(flameSection(page.flame));
  find('#flat').prepend(
    tag('div', { class: 'tools' }, tag('h2', {}, 'Names'), tag('span'), filter),
  );
}
const outline = page.outline && outlineSection(page.outline);
if (outline) find('#flat').before(outline.section);
if (page.slowest?.length) find('#flat').before(slowestSection(page.slowest));
if (page.memory?.length) find('#flat').before(memorySection(page.memory));
if (page.timeline) find('main').prepend(timelineSection(page.timeline));
if (page.findings) find('main').prepend(findingsSection(page.findings, outline?.reveal));
for (const block of page.blocks)
  if (typeof block !== 'string') find('#notes').before(blockSection(block));
find('#flat').hidden = filter.hidden =
  page.rows.length === 0 &&
  (page.flame ?? page.findings ?? page.timeline ?? page.slowest?.[0] ?? page.blocks[0]) !==
    undefined;
