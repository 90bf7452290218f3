/**
 * The one comparison of two sets of calls: slow ones and usual ones, or those of two runs or two stretches of
 * time. It sets the mean call of each side by side, span by span and place by place.
 */

import { shorten } from '../format/text.js';
import type { TreeNode } from '../tree/node.js';
import { keyOfPlace, type Place, type Weighed } from '../tree/stacks.js';
import { placesOfWaits, type BlamedWaits } from './blame/waits.js';
import { sumOf, titleOf, whereIs } from './branches.js';
import { groupBy } from './grouping.js';
import { formatRate, hostOf, objectOf, waitStacksOf, type WaitStack } from './waiting.js';

/** What is less than this part of both mean calls gets no line. */
const SMALL = 0.03;
/** What others caused of a wait gets one from this part of the wait. */
const LARGE = 0.2;
const MOST_FUNCTIONS = 3;

export interface Calls {
  root: TreeNode;
  /** The milliseconds of CPU samples in all of its spans. */
  functions: Weighed[];
  /** If its nodes' own waits have no lines. */
  waitStacksOf?(node: TreeNode): WaitStack[];
}

/** One line of a comparison, with the milliseconds in the mean call of each side. */
export interface Comparison {
  kind: 'span' | 'wait' | 'code';
  text: string;
  where: string;
  these: number;
  those: number;
  below: Comparison[];
}

/** A wait or a function, and by how much it makes these calls longer than those. */
export interface ChangedPlace extends Omit<Comparison, 'below'> {
  difference: number;
  /** The part of that which is not due to others, who held the connection or the thread. */
  own: number;
  /** The spans that lead to it, without the root. */
  path: TreeNode['path'];
  place: Place | undefined;
  waits?: BlamedWaits;
}

export interface Compared {
  call: Comparison;
  /** The largest difference first, whichever its sign. */
  places: ChangedPlace[];
}

/** All calls of a root in a thread's tree. */
export function callsOf(root: TreeNode): Calls {
  const places = [...root.walk()].flatMap(({ stacks }) => [...(stacks?.byPlace().values() ?? [])]);
  return { root, functions: joinFunctions(places) };
}

export const joinFunctions = (functions: Weighed[]): Weighed[] =>
  groupBy(functions, keyOfPlace).map((same) => ({
    ...same[0],
    weight: Math.max(
      sumOf(same, ({ weight }) => weight),
      0,
    ),
  }));

/** `all` is the root in a thread's tree, by which helpers are told from their callers. */
export function compareCalls(
  these: Calls,
  those: Calls,
  all: TreeNode,
  depth = Infinity,
): Compared {
  const sides = [these, those];
  const places: ChangedPlace[] = [];
  const meansOf = ([a, b]: number[]): Pick<Comparison, 'these' | 'those'> => ({
    these: a / these.root.calls || 0,
    those: b / those.root.calls || 0,
  });
  const whole = meansOf(sides.map(({ root }) => root.total));
  const isLarge = (it: Comparison): boolean =>
    it.these > SMALL * whole.these || it.those > SMALL * whole.those;
  const largest = (lines: Comparison[]): Comparison[] =>
    lines.filter(isLarge).sort((a, b) => b.these - a.these);
  const lineOf = (
    kind: Comparison['kind'],
    text: string,
    ms: number[],
    where = '',
  ): Comparison => ({
    ...{ kind, text, where, below: [] },
    ...meansOf(ms),
  });
  function note(
    { kind, text, where, these, those }: Comparison,
    more: Partial<ChangedPlace>,
  ): void {
    const difference = these - those;
    const line = { kind, text, where, these, those, difference };
    places.push({ ...line, own: difference, path: [], place: undefined, ...more });
  }

  function ofWaits(pair: (TreeNode | undefined)[], path: TreeNode['path']): Comparison[] {
    const [first, second] = pair.map((it, i) =>
      it ? (sides[i].waitStacksOf ?? waitStacksOf)(it) : [],
    );
    const isFirst = new Set(first);
    const found = placesOfWaits([...first, ...second], all).map((waits) => ({
      waits,
      sides: [true, false].map((is) => waits.waitStacks.filter((it) => isFirst.has(it) === is)),
    }));
    const keyOf = ({ waits }: (typeof found)[number]): string =>
      `${waits.kind} ${hostOf(waits)} ${waits.place?.file} ${waits.place?.name}`;
    return joinMoved(found, keyOf).map(({ waits, sides }) => {
      const sums = (figure: (it: WaitStack) => number): number[] =>
        sides.map((side) => sumOf(side, figure));
      const times = meansOf(sums((it) => it.count)).these;
      const often = times >= 1.5 ? `, ${formatRate(times)} times` : '';
      const text = `waits for ${shorten(objectOf(waits), 40)}${often}`;
      const line = lineOf(
        'wait',
        text,
        sums((it) => it.time),
        whereIs(waits.place ?? {}),
      );
      const own = meansOf(sums((it) => Math.max(it.time - it.queued - it.behind - it.flowing, 0)));
      note(line, { own: own.these - own.those, path, place: waits.place, waits });
      const below = [
        lineOf(
          'wait',
          'in a queue',
          sums((it) => it.queued),
        ),
        lineOf(
          'wait',
          'behind other work, at most',
          sums((it) => it.behind),
        ),
      ];
      return { ...line, below: below.filter((it) => it.these > LARGE * line.these && isLarge(it)) };
    });
  }

  /** The functions are those of the whole call, its children too. */
  function ofWork(): Comparison {
    const found = groupBy(
      sides.flatMap(({ functions }, side) => functions.map((it) => ({ ...it, side }))),
      keyOfPlace,
    ).map((same) => ({
      place: same[0],
      sides: [0, 1].map((side) => same.filter((it) => it.side === side)),
    }));
    const below = joinMoved(found, ({ place }) => `${place.name} ${place.file}`)
      .filter(({ place }) => place.file !== '')
      .map(({ place: { name, file, line }, sides }) => {
        const ms = sides.map((side) => sumOf(side, ({ weight }) => weight));
        const it = lineOf('code', `in ${shorten(name, 40)}`, ms, whereIs({ file, line }));
        note({ ...it, text: `works ${it.text}` }, { place: { name, file, line } });
        return it;
      });
    const busy = sides.map(({ root }) => sumOf([...root.walk()], (it) => it.busy));
    const text = these.root.children.length > 0 ? 'works, with the spans below it' : 'works';
    const line = { ...lineOf('code', text, busy), below: largest(below).slice(0, MOST_FUNCTIONS) };
    if (below.length === 0) note({ ...line, text: 'works' }, {});
    return line;
  }

  function ofSpan(pair: (TreeNode | undefined)[], path: TreeNode['path']): Comparison {
    const isRoot = path.length === 0;
    const children = groupBy(
      pair.flatMap((it) => it?.children ?? []),
      titleOf,
    ).map(([named]) =>
      ofSpan(
        pair.map((it) => it?.childNamed(named)),
        [...path, { scope: named.scope, name: named.name }],
      ),
    );
    const below = [
      ...(path.length + 1 < depth ? children : []),
      ...ofWaits(pair, path),
      ...(isRoot ? [ofWork()] : []),
    ];
    const calls = meansOf(pair.map((it) => it?.calls ?? 0)).these;
    const text = titleOf(path.at(-1) ?? all) + (calls >= 1.5 ? `, ${formatRate(calls)} calls` : '');
    return {
      ...lineOf(
        'span',
        text,
        pair.map((it) => it?.total ?? 0),
      ),
      below: largest(below),
    };
  }

  const call = ofSpan([these.root, those.root], []);
  return { call, places: places.sort((a, b) => Math.abs(b.difference) - Math.abs(a.difference)) };
}

/** An edit moves lines, and a server may get another port. Two places that each side has alone are one if they have the same key. */
function joinMoved<Found extends { sides: unknown[][] }>(
  found: Found[],
  keyOf: (it: Found) => string,
): Found[] {
  return groupBy(found, keyOf).flatMap((alike) => {
    const [first, second] = [1, 0].map((other) =>
      alike.filter((it) => it.sides[other].length === 0),
    );
    if (first.length !== 1 || second.length !== 1) return alike;
    const moved = { ...first[0], sides: [first[0].sides[0], second[0].sides[1]] };
    return [moved, ...alike.filter((it) => it !== first[0] && it !== second[0])];
  });
}

/** The members of a row in JSON. */
export const exportedDifference = (
  { text, place, these, those }: ChangedPlace,
  names: [string, string],
): object => ({
  ...{ text, name: place?.name, file: place?.file, line: place?.line },
  [names[0]]: these,
  [names[1]]: those,
});

/** Those that make a good part of the whole difference, in its direction. */
export const chiefPlaces = ({ call, places }: Compared): ChangedPlace[] =>
  places.filter(
    ({ difference }) =>
      difference / (call.these - call.those) >= LARGE / 2 && call.these !== call.those,
  );
