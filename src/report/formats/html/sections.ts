/** Which sections a page has. Most are a view's tables and lists, as the terminal has them too. */

import { isTable, type Block } from '../../../format/block.js';
import {
  comparedViews,
  comparisonOf,
  headlineOf,
  isLast,
  isUsual,
  notesOf,
  type Content,
} from '../../content.js';
import type { ViewOptions } from '../../options.js';
import type { Subject, TwoSides } from '../../view.js';
import { VIEWS, type ViewName } from '../../views/index.js';
import { distributionsOf, flameOf, memoryOf, timelineOf } from './drawings.js';
import type { Body, Page, Section } from './model.js';

/** These show every name and span, and the others this many rows. The page draws only a few at first. */
const UNCUT: ViewName[] = ['flat', 'tree', 'findings'];
const MOST_ROWS = 200;

/** In the order of the page. A drawing comes with the views that are listed for it. */
const PARTS: (ViewName | Drawing)[] = [
  'findings',
  'open',
  { heading: 'Timeline', views: ['timeline'], draw: timelineOf },
  { heading: 'Flame graph', views: ['findings', 'tree', 'functions', 'memory'], draw: flameOf },
  'tree',
  'slowest',
  { heading: 'Memory kept after collections', views: ['findings'], draw: memoryOf },
  'flat',
  'waits',
  'holders',
  'memory',
  'imports',
  'packages',
  'functions',
];

interface Drawing {
  heading: string;
  views: ViewName[];
  draw(subject: Subject, options: ViewOptions): Body | undefined;
}

export function pageOf({ subject, change, options }: Content): Page {
  const { headline, notes, parts } = change ? diffOf(change, options) : reportOf(subject, options);
  const sections = parts.flatMap((it) => (Array.isArray(it) ? sectionsOf(it) : it));
  const alone = parts.flatMap((it) => (Array.isArray(it) && it.every(isRemark) ? it : []));
  const placeOf = (it: Section): number =>
    Number('table' in it ? isLast(it.table) : 'list' in it && isLast(it.list));
  return {
    headline: headline.replace(/^tickmark: /, ''),
    notes: [...(options.view ? alone : []), ...notes],
    sections: sections.sort((a, b) => placeOf(a) - placeOf(b)),
    charts: distributionsOf(
      sections,
      change ? { before: change.before, after: subject } : { '': subject },
    ),
    sources: [],
  };
}

interface Outline {
  headline: string;
  notes: string[];
  /** The blocks of one view, or a drawing. */
  parts: (Block[] | Section)[];
}

const optionsFor = (name: ViewName, options: ViewOptions): ViewOptions =>
  UNCUT.includes(name) ? options : { ...options, top: options.top ?? MOST_ROWS };

function reportOf(subject: Subject, options: ViewOptions): Outline {
  const { view } = options;
  const lack = view && VIEWS[view].lack(subject);
  const head = { headline: headlineOf(subject), notes: subject.notes };
  if (lack) return { ...head, parts: [[lack]] };
  const parts = PARTS.flatMap((part): Outline['parts'] => {
    if (typeof part !== 'string') {
      const body = (!view || part.views.includes(view)) && part.draw(subject, options);
      return body ? [{ ...body, heading: part.heading, notes: [] }] : [];
    }
    // Findings lead to their rows in the tree.
    const isWanted = !view || (view === 'findings' && part === 'tree');
    if (view !== part && !(isWanted && isUsual(VIEWS[part], subject, 'page'))) return [];
    return [VIEWS[part].answer(subject, optionsFor(part, options), view === part).blocks('page')];
  });
  return { ...head, parts };
}

function diffOf(change: TwoSides, options: ViewOptions): Outline {
  const parts = comparedViews(options).map((name) =>
    comparisonOf(change, name, optionsFor(name, options), 'page'),
  );
  // The flat view begins with a diff's headline.
  const headline = (options.view ?? 'flat') === 'flat' ? parts[0].shift() : 'a comparison';
  return { headline: headline as string, notes: notesOf(change), parts };
}

const isRemark = (block: Block): block is string => typeof block === 'string';

/** A view's remarks go below its first table. */
function sectionsOf(blocks: Block[]): Section[] {
  const sections: Section[] = [];
  for (const block of blocks) {
    if (isRemark(block)) sections[0]?.notes.push(block);
    else if (isTable(block)) sections.push({ heading: block.heading!, table: block, notes: [] });
    else {
      const { title = 'findings' } = block;
      sections.push({ heading: title[0].toUpperCase() + title.slice(1), list: block, notes: [] });
    }
  }
  return sections;
}
