/** What should I look at first? */

import type { Block, Item } from '../../format/block.js';
import { plural } from '../../format/number.js';
import type { TreeNode } from '../../tree/node.js';
import type { Place } from '../../tree/stacks.js';
import { contains, filterText, sumOf, titleOf, whereIs } from '../branches.js';
import { Evidence, isNamed } from '../findings/evidence.js';
import type { Finding } from '../findings/finding.js';
import { chiefOf, findingsOf, RULES } from '../findings/index.js';
import { summaryOf } from '../findings/summary.js';
import { codeOf, frameText, surroundingsOf } from '../source.js';
import { stallsOf } from '../stalling.js';
import { SOME } from '../thresholds.js';
import type { Answer, Detail, TwoSides, Selection, Subject, View } from '../view.js';
import { both, differenceOf, rootCallsOf, stepOf, twinIn } from './changes.js';
import { loadOf } from './work-diff.js';

const LOOKED_FOR = {
  '--cpu': ({ tree }: Subject) => tree.hasSamples,
  '--waits': ({ tree }: Subject) => tree.hasWaits,
  '--monitor': ({ entries }: Subject) => entries.some(({ scope }) => scope === 'runtime'),
};

const FIELDS = [
  'kind',
  'text',
  'time',
  'path',
  'name',
  'file',
  'line',
  'stack',
  'package',
  'bytes',
  'holder',
];

export const findings: View = {
  sorts: [],
  hasNoGraph: true,
  lack: () => undefined,
  isUsual: (subject) =>
    subject.tree.hasSamples || subject.tree.hasWaits || findingsOf(subject).length > 0,
  answer: (subject, selection, alone) => ({
    fields: FIELDS,
    rows: () => chosen(subject, selection, true).shown.map(rowOf),
    blocks: (detail) => blocksOf(subject, selection, alone, detail),
  }),
  compare,
};

/** Beside other views, `top` is about their rows. */
function chosen(
  subject: Subject,
  { filter, top, ignore }: Selection,
  alone: boolean,
): { shown: Finding[]; hidden: Finding[] } {
  const all = findingsOf(subject, ignore).filter(({ text, node, near = node, place = {} }) =>
    contains(`${near ? filterText(near) : ''} ${text} ${whereIs(place)}`, filter),
  );
  const shown = chiefOf(all, alone ? top : undefined);
  return { shown, hidden: all.filter((it) => !shown.includes(it)) };
}

function rowOf({ kind, text, time, node, name, place, stack, ...rest }: Finding): object {
  const { file, line } = place ?? {};
  return {
    kind,
    text,
    time,
    path: node?.path,
    name,
    file,
    line,
    stack: stack.length > 0 ? stack : undefined,
    package: rest.package,
    bytes: rest.bytes,
    holder: rest.holder,
  };
}

function itemOf(it: Finding, label: string, subject: Subject, { source }: Selection): Item {
  const codeAt = (place?: Place): string | undefined =>
    place && source !== false ? codeOf(subject, place) : undefined;
  const code = codeAt(it.place);
  const { through, callers } = surroundingsOf(it, subject);
  return {
    label,
    text: it.text,
    detail: [!code && it.name, it.place && whereIs(it.place)].filter(Boolean).join('  '),
    code,
    context: through,
    callers: callers.map((its) => ({ detail: `called from ${frameText(its)}`, code: codeAt(its) })),
    advice: it.advice ?? RULES[it.kind].advice,
    path: (it.node ?? it.near)?.path.map(titleOf),
  };
}

function remarksOn(
  subject: Subject,
  { ignore = [] }: Selection,
  shown: Finding[],
  hidden: number,
): string[] {
  const nodes = [...subject.tree.root.walk()];
  const unknown = ignore
    .filter((text) => !Object.hasOwn(RULES, text) && !nodes.some((it) => isNamed(it, text)))
    .map(
      (text) => `Nothing is ignored for "${text}": it is no span's name, and no kind of finding.`,
    );
  if (hidden > 0)
    return [
      `${plural(hidden, 'more finding')}: --view findings --top ${shown.length + hidden}`,
      ...unknown,
    ];
  if (shown.length > 0) return unknown;
  const unused = Object.entries(LOOKED_FOR).flatMap(([flag, has]) => (has(subject) ? [] : flag));
  const but = unused.length > 0 ? `, but it was recorded without ${unused.join(', ')}` : '';
  const summary = summaryOf(new Evidence(subject, ignore));
  return [[`No findings${but}.`, summary].filter(Boolean).join(' '), ...unknown];
}

function blocksOf(
  subject: Subject,
  selection: Selection,
  alone: boolean,
  detail?: Detail,
): Block[] {
  const { shown, hidden } = chosen(subject, selection, alone);
  const further = detail === 'page' ? hidden : [];
  const items = [...shown, ...further].map((it, i) => itemOf(it, `${i + 1}.`, subject, selection));
  const remarks = remarksOn(subject, selection, shown, hidden.length - further.length);
  return [
    {
      items: [...items.slice(0, shown.length), ...remarks.map((text) => ({ label: '', text }))],
      further: items.slice(shown.length),
      advises: alone,
    },
  ];
}

interface Change {
  status: 'new' | 'still' | 'gone';
  it: Finding;
  /** How much of the difference between the two sides it explains, in milliseconds. */
  size: number;
}

/** An edit moves lines, and a server may get another port, so findings are paired by kind, span and function. */
function compare(change: TwoSides, selection: Selection): Answer {
  const { before, after } = change;
  const load = loadOf(change);
  const keyOf = ({ kind, node, name }: Finding): string =>
    `${kind} ${node && filterText(node)} ${name}`;
  const [was, is] = [before, after].map(
    (side) => chosen(side, { ...selection, top: Infinity }, true).shown,
  );
  const twinOf = (it: Finding, side: Finding[]): Finding | undefined =>
    side.find((other) => keyOf(other) === keyOf(it));
  /** What a finding of the earlier side would cost with the later side's calls. */
  function scaled({ time, node: own, near = own }: Finding): number {
    const twin = near?.parent && twinIn(after.tree, near);
    return time * (twin ? rootCallsOf(twin) / rootCallsOf(near) : load);
  }
  function changeOf(it: Finding): Change {
    const earlier = twinOf(it, was);
    if (!earlier) return { status: 'new', it, size: it.time };
    const difference = differenceOf(scaled(earlier), it.time);
    const size = Math.abs(stepOf(difference));
    if (!it.node?.parent || size < SOME * difference.before) return { status: 'still', it, size };
    const [then, now] = [earlier, it].map(({ time, node }) => time / rootCallsOf(node!));
    const text = `${it.text}. Its cost has ${now < then ? 'fallen' : 'risen'}: ${both(differenceOf(then, now)).text} a call`;
    return { status: 'still', it: { ...it, text }, size };
  }
  const changes = [
    ...is.map(changeOf),
    ...was.flatMap((it) => (twinOf(it, is) ? [] : laterOf(it, after, scaled(it)))),
  ]
    .sort((a, b) => b.size - a.size)
    .slice(0, selection.top);
  const items = changes.map(({ status, it }) => ({
    ...itemOf(it, status, twinOf(it, is) ? after : before, selection),
    advice: undefined,
  }));
  return {
    fields: ['status', ...FIELDS],
    rows: () => changes.map(({ status, it }) => ({ status, ...rowOf(it) })),
    blocks: () => (items.length > 0 ? [{ title: 'findings', items }] : []),
  };
}

/** A finding that the later side lacks may only have dropped below a threshold, as with fewer calls. It is gone if its cost fell. */
function laterOf(it: Finding, after: Subject, size: number): Change {
  const node = it.node ?? it.near;
  const twin = node?.parent && twinIn(after.tree, node);
  if (!twin || twin.calls === 0) return { status: 'gone', it, size };
  const [was, is] = [node, twin].map((its) => costIn(its, it) / rootCallsOf(its));
  const own = Math.min(it.time / rootCallsOf(node), was);
  if (was - is >= SOME * own) return { status: 'gone', it, size };
  const text = `${it.text}. It is now below what counts, but its span is no better: ${both(differenceOf(was, is)).text} a call`;
  return { status: 'still', it: { ...it, text }, size: 0 };
}

function costIn(node: TreeNode, { kind }: Finding): number {
  if (kind === 'stall') return stallsOf(node)?.time ?? 0;
  if (kind === 'queue')
    return sumOf([...node.walk()], ({ waits = [] }) => sumOf(waits, ({ queued }) => queued));
  return kind === 'cpu' ? node.busy : node.total - node.busy;
}
