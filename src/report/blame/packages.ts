/**
 * Which package is to blame, where no line of the application's is. It adds up the time at each file where
 * a stack passes from one package into another, with all that is called from there.
 */

import { once } from '../../core/once.js';
import { isLibraryFile } from '../../platform/place.js';
import type { TreeNode } from '../../tree/node.js';
import { importedBy, isApplication, type Place, type Stack } from '../../tree/stacks.js';
import { sumOf } from '../branches.js';
import { groupBy } from '../grouping.js';
import { MOST, NEARLY_ALL, SOME } from '../thresholds.js';
import { packageOf } from '../work.js';
import type { Blame } from './blame.js';

/** A tool's own rules and plug-ins, each of which a person can turn off, as one from another package. */
const PLUG_IN = /\/(?:rules|plugins)\/(?!index\.|utils?\b)[^/]+$|\w+Plugin\.[cm]?js$/;

/** A file at which stacks enter a package. Loading modules is left out. */
export class Entry {
  total = 0;
  /** Until the stack passes into a further package. */
  self = 0;
  /** The part of `total` in which no other package was above it. */
  outermost = 0;
  readonly functions = new Map<Place, number>();
  /** `self`, by the package's innermost function. */
  readonly hottest = new Map<Place, number>();
  readonly callees = new Map<Entry, number>();
  readonly callers = new Map<Entry, number>();
  /** The part of `total` under each entry further up, and under each function of the application's. */
  readonly under = new Map<Entry | Place | undefined, number>();

  constructor(
    readonly file: string,
    readonly name: string,
  ) {}

  /** The function through which most of its time came. */
  get place(): Place {
    return heaviestOf(this.functions)!;
  }
}

export interface BlamedPackage extends Blame {
  entry: Entry;
  place: Place;
  time: number;
  /** Whether it is a tool that holds others, and `time` is what the whole package did by itself. */
  isHost: boolean;
  /** The entry that does most of its work, if that is another. */
  worker: Entry | undefined;
  /** The innermost function of the application's above most of it, if there is one. */
  asker: Place | undefined;
}

function heaviestOf<Key>(weights: Map<Key, number>, least = 0): Key | undefined {
  const [key, weight] = [...weights].sort((a, b) => b[1] - a[1])[0] ?? [];
  return weight >= least ? key : undefined;
}

const add = <Key>(weights: Map<Key, number>, key: Key, ms: number): unknown =>
  weights.set(key, (weights.get(key) ?? 0) + ms);

/** The costliest first. */
export function entriesOf(nodes: TreeNode[]): Entry[] {
  const entries = new Map<string, Entry>();
  /** Those of the present stack, the outermost first. */
  const open: { entry: Entry; place: Place }[] = [];

  function addSample(ms: number, asker: Place | undefined, innermost: Place): void {
    const above = new Set<Entry>();
    open.forEach(({ entry, place }, i) => {
      if (above.has(entry)) return;
      entry.total += ms;
      add(entry.functions, place, ms);
      for (const it of [asker, ...above]) add(entry.under, it, ms);
      above.add(entry);
      if (i === 0) return void (entry.outermost += ms);
      add(entry.callers, open[i - 1].entry, ms);
      add(open[i - 1].entry.callees, entry, ms);
    });
    const { entry } = open.at(-1)!;
    entry.self += ms;
    add(entry.hottest, innermost, ms);
  }

  function descend(stack: Stack, asker: Place | undefined, outer: Place | undefined): void {
    const { place, weight } = stack;
    if (place.name === '(tickmark)' || importedBy(place) !== undefined) return;
    const isLibrary = isLibraryFile(place.file);
    const inside = isLibrary ? place : isApplication(place) ? undefined : outer;
    const enters =
      isLibrary &&
      (!outer ||
        packageOf(place) !== packageOf(outer) ||
        (PLUG_IN.test(place.file) && place.file !== open.at(-1)!.entry.file));
    if (enters && !entries.has(place.file))
      entries.set(place.file, new Entry(place.file, packageOf(place)));
    if (enters) open.push({ entry: entries.get(place.file)!, place });
    const innermost = isApplication(place) ? place : asker;
    // A framework that calls the application is not answerable for that.
    if (weight > 0 && inside) addSample(weight, innermost, inside);
    for (const callee of stack.callees) descend(callee, innermost, inside);
    if (enters) open.pop();
  }

  for (const { stacks } of nodes) if (stacks) descend(stacks.root, undefined, undefined);
  return [...entries.values()].filter(({ total }) => total > 0).sort((a, b) => b.total - a.total);
}

const passesOn = ({ callees, total }: Entry): Entry | undefined =>
  heaviestOf(callees, NEARLY_ALL * total);
const isOutermost = ({ outermost, total }: Entry): boolean => outermost > MOST * total;

function blameEntry(entry: Entry, worker?: Entry): BlamedPackage {
  const askers = [...entry.under].filter(([it]) => !(it instanceof Entry));
  const asker = heaviestOf(new Map(askers)) as Place | undefined;
  const caller = heaviestOf(entry.callers, SOME * entry.total);
  const { place, total: time, name } = entry;
  const stack = [place, caller?.place ?? [], asker ?? []].flat();
  return { entry, worker, asker, place, stack, time, isHost: false, package: name };
}

/** A tool is entered anew after each wait, so its entries count together. Its hottest function stands for it. */
function blameHost(entries: Entry[]): BlamedPackage {
  const functions = new Map<Place, number>();
  for (const { hottest } of entries) hottest.forEach((ms, place) => add(functions, place, ms));
  const blamed = blameEntry(entries[0]);
  const place = heaviestOf(functions) ?? blamed.place;
  const stack = [place, blamed.asker ?? []].flat();
  return { ...blamed, place, stack, time: sumOf(entries, ({ self }) => self), isHost: true };
}

/** The entries of a node that are worth naming, and then the tools that hold them. None is mostly inside another. */
export const blamePackages = once((node: TreeNode): BlamedPackage[] => {
  const work = node.stacks?.total ?? 0;
  const entries = entriesOf([node]);
  const candidates = entries.flatMap((entry) => {
    if (entry.self < NEARLY_ALL * entry.total) {
      const isHolder = passesOn(entry) || isOutermost(entry) || entry.total >= NEARLY_ALL * work;
      return isHolder ? [] : blameEntry(entry);
    }
    // A plug-in that leaves its work to a library is what a person can change.
    const caller = heaviestOf(entry.callers, NEARLY_ALL * entry.total);
    if (caller && passesOn(caller) === entry && !isOutermost(caller))
      return blameEntry(caller, entry);
    return isOutermost(entry) && !node.parent ? [] : blameEntry(entry);
  });
  const blamed: BlamedPackage[] = [];
  const isTold = (entry: Entry): boolean =>
    blamed.some((it) => it.entry === entry || entry.under.get(it.entry)! > MOST * entry.total);
  for (const it of candidates.sort((a, b) => b.time - a.time))
    if (!isTold(it.entry)) blamed.push(it);
  const hosts = entries.filter((it) => !isTold(it));
  return [...blamed, ...groupBy(hosts, ({ name }) => name).map(blameHost)];
});
