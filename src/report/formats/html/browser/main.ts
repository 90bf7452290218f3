/** Runs in the page, and builds it from its data. */

import type { Table } from '../../../../format/block.js';
import type { Page, Section } from '../model.js';
import { callersOf } from './callers.js';
import { button, tag } from './dom.js';
import { FlameGraph } from './flame.js';
import { onStep, takeStep } from './history.js';
import { listOf } from './list.js';
import { memoryCharts } from './memory.js';
import { showSource } from './source.js';
import { TableView } from './table.js';
import { notesOf, offerSources, words } from './text.js';
import { timelineStrips } from './timeline.js';

const TREE = 'Call tree';

const page: Page = JSON.parse(document.querySelector('#data')!.textContent!);
const tables = new Map<string, TableView>();
const hasTree = page.sections.some(({ heading }) => heading === TREE);
const filter = tag('input', {
  id: 'filter',
  type: 'search',
  placeholder: 'Filter the tables',
  'aria-label': 'Filter the tables',
}) as HTMLInputElement;

function applyFilter(): void {
  for (const it of tables.values()) it.filter(filter.value.trim().toLowerCase());
}

async function reveal(path: string[]): Promise<void> {
  await takeStep({});
  if (filter.value !== '') {
    filter.value = '';
    applyFilter();
  }
  tables.get(TREE)!.reveal(path);
}

/** Each span of a report's tree has a link to its callers. A diff's figures do not add up in that way. */
function treeOf(table: Table): [TableView, HTMLElement] {
  const callers = tag('div', { id: 'callers' });
  async function showCallers(id: string): Promise<void> {
    await takeStep({});
    const heading = tag('h2', { tabindex: -1 }, ...words(`Who called ${id}`));
    const view = new TableView(callersOf(table, id));
    tables.set('callers', view);
    const close = button({ class: 'link' }, () => callers.replaceChildren(), 'Close');
    const note = `each row has the figures of those calls of ${id} that came through it`;
    callers.replaceChildren(
      tag('div', { class: 'tools' }, heading, close),
      view.element,
      notesOf([note]),
    );
    heading.focus();
  }
  const hasCallers =
    table.columns.some(({ title }) => title === 'total') && table.lines.some(({ depth }) => depth);
  const actionOf = ({ id }: { id?: string }): HTMLElement | string =>
    id
      ? button(
          { class: 'link', 'aria-label': `callers of ${id}` },
          () => void showCallers(id),
          'callers',
        )
      : '';
  return [new TableView(table, hasCallers ? { actionOf } : {}), callers];
}

function partsOf(section: Section): (HTMLElement | string)[] {
  const heading = tag('h2', {}, section.heading);
  const notes = notesOf(section.notes);
  if ('flame' in section) return [new FlameGraph(section.flame, heading).element];
  if ('list' in section)
    return [heading, listOf(section.list, hasTree ? reveal : undefined), notes];
  if ('memory' in section) return [heading, memoryCharts(section.memory)];
  if ('timeline' in section) return [heading, ...timelineStrips(section.timeline)];
  const [view, after = ''] =
    section.heading === TREE
      ? treeOf(section.table)
      : [new TableView(section.table, { charts: page.charts })];
  tables.set(section.heading, view);
  return [heading, view.element, notes, after];
}

offerSources(page.sources);
onStep(showSource);
filter.addEventListener('input', applyFilter);
const sections = page.sections.map((it) =>
  tag('section', { id: it.heading.toLowerCase().replaceAll(' ', '-') }, ...partsOf(it)),
);
document.body.append(
  tag('header', {}, tag('h1', {}, 'tickmark'), tables.size > 0 ? filter : ''),
  tag(
    'main',
    {},
    tag('p', { id: 'headline' }, ...words(page.headline)),
    notesOf(page.notes),
    ...sections,
  ),
);
for (const it of tables.values()) it.fit();
