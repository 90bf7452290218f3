/** What should I look at first? */

import type { Block, Item } from '../../format/block.js';
import { plural } from '../../format/number.js';
import { contains, filterText, whereIs } from '../branches.js';
import type { Finding } from '../findings/finding.js';
import { chiefOf, findingsOf, RULES } from '../findings/index.js';
import type { Answer, TwoSides, Selection, Subject, View } from '../view.js';

const LOOKED_FOR = {
  '--cpu': ({ tree }: Subject) => tree.hasSamples,
  '--waits': ({ tree }: Subject) => tree.hasWaits,
  '--monitor': ({ entries }: Subject) => entries.some(({ scope }) => scope === 'runtime'),
};

export const findings: View = {
  sorts: [],
  hasNoGraph: true,
  lack: () => undefined,
  isUsual: (subject) =>
    subject.tree.hasSamples || subject.tree.hasWaits || findingsOf(subject).length > 0,
  answer: (subject, selection, alone) => ({
    fields: ['kind', 'text', 'time', 'path', 'name', 'file', 'line'],
    rows: () => chosen(subject, selection, true).shown.map(rowOf),
    blocks: () => blocksOf(subject, selection, alone),
  }),
  compare,
};

/** Beside other views, `top` is about their rows. */
export function chosen(
  subject: Subject,
  { filter, top }: Selection,
  alone: boolean,
): { shown: Finding[]; hidden: number } {
  const all = findingsOf(subject).filter(({ text, node, near = node, ...place }) =>
    contains(`${near ? filterText(near) : ''} ${text} ${whereIs(place)}`, filter),
  );
  const shown = chiefOf(all, alone ? top : undefined);
  return { shown, hidden: all.length - shown.length };
}

const rowOf = ({ kind, text, time, node, name, file, line }: Finding): object => ({
  ...{ kind, text, time, path: node?.path, name, file, line },
});

export const itemOf = (it: Finding, i: number): Item => ({
  label: `${i + 1}.`,
  text: it.text,
  detail: [it.name, whereIs(it)].filter(Boolean).join('  '),
  advice: RULES[it.kind].advice,
});

export function remarkOn(subject: Subject, shown: Finding[], hidden: number): string | undefined {
  if (hidden > 0)
    return `${plural(hidden, 'more finding')}: --view findings --top ${shown.length + hidden}`;
  if (shown.length > 0) return undefined;
  const unused = Object.entries(LOOKED_FOR).flatMap(([flag, has]) => (has(subject) ? [] : flag));
  return `No findings: nothing stands out${unused.length > 0 ? `, but it was recorded without ${unused.join(', ')}` : ''}.`;
}

function blocksOf(subject: Subject, selection: Selection, alone: boolean): Block[] {
  const { shown, hidden } = chosen(subject, selection, alone);
  const remark = remarkOn(subject, shown, hidden);
  const items = [...shown.map(itemOf), ...(remark ? [{ label: '', text: remark }] : [])];
  return [{ items, advises: alone }];
}

/** An edit moves lines, and a server may get another port, so findings are paired by kind, span and function. */
function compare({ before, after }: TwoSides, selection: Selection): Answer {
  const keyOf = ({ kind, node, name }: Finding): string =>
    `${kind} ${node && filterText(node)} ${name}`;
  const [was, is] = [before, after].map(
    (side) => chosen(side, { ...selection, top: Infinity }, true).shown,
  );
  const isIn = (side: Finding[], it: Finding): boolean =>
    side.some((other) => keyOf(other) === keyOf(it));
  const changes = [
    ...is.map((it) => ({ status: isIn(was, it) ? 'still' : 'new', it })),
    ...was.flatMap((it) => (isIn(is, it) ? [] : { status: 'gone', it })),
  ].slice(0, selection.top);
  const items = changes.map(({ status, it }, i) => ({
    ...itemOf(it, i),
    label: status,
    advice: undefined,
  }));
  return {
    fields: ['status', 'kind', 'text', 'time', 'path', 'name', 'file', 'line'],
    rows: () => changes.map(({ status, it }) => ({ status, ...rowOf(it) })),
    blocks: () => (items.length > 0 ? [{ title: 'findings', items }] : []),
  };
}
