/**
 * Which package is to blame, where no line of the application's is. It adds up the time at each file where
 * a stack passes from one package into another, with all that is called from there.
 */

import { once } from '../../core/once.js';
import { isLibraryFile } from '../../platform/place.js';
import type { TreeNode } from '../../tree/node.js';
import { importedBy, isApplication, type Place, type Stack } from '../../tree/stacks.js';
import { APPLICATION, packageOf } from '../work.js';
import type { Blame } from './blame.js';

/** An entry with this part of its time in one other passes it on, and one that keeps this part does the work. */
const MOST = 0.7;
/** One that has this part of all the work, and divides it among others, merely holds them. */
const ALL = 0.8;

/** A file at which stacks enter a package. Loading modules is left out. */
export class Entry {
  total = 0;
  /** Until the stack passes into a further package. */
  self = 0;
  /** The part of `total` in which no other package was above it. */
  outermost = 0;
  readonly functions = new Map<Place, number>();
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

  function addSample(ms: number, asker: Place | undefined, inside: string): void {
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
    if (open.length > 0 && inside !== APPLICATION) open.at(-1)!.entry.self += ms;
  }

  function descend(stack: Stack, asker: Place | undefined, outer: string): void {
    const { place, weight } = stack;
    if (place.name === '(tickmark)' || importedBy(place) !== undefined) return;
    const isLibrary = isLibraryFile(place.file);
    const inside = isLibrary || isApplication(place) ? packageOf(place) : outer;
    const enters = isLibrary && inside !== outer;
    if (enters && !entries.has(place.file)) entries.set(place.file, new Entry(place.file, inside));
    if (enters) open.push({ entry: entries.get(place.file)!, place });
    const innermost = isApplication(place) ? place : asker;
    // A framework that calls the application is not answerable for that.
    if (weight > 0 && inside !== APPLICATION) addSample(weight, innermost, inside);
    for (const callee of stack.callees) descend(callee, innermost, inside);
    if (enters) open.pop();
  }

  for (const { stacks } of nodes) if (stacks) descend(stacks.root, undefined, '');
  return [...entries.values()].filter(({ total }) => total > 0).sort((a, b) => b.total - a.total);
}

const passesOn = ({ callees, total }: Entry): Entry | undefined =>
  heaviestOf(callees, MOST * total);
const isOutermost = ({ outermost, total }: Entry): boolean => outermost > total / 2;

/** The entries of a node that are worth naming, the costliest first. None is mostly inside an earlier one. */
export const blamePackages = once((node: TreeNode): BlamedPackage[] => {
  const work = node.stacks?.total ?? 0;
  const candidates = entriesOf([node]).flatMap((entry): [Entry, Entry?][] => {
    if (entry.self < MOST * entry.total) {
      const isHolder = passesOn(entry) || isOutermost(entry) || entry.total >= ALL * work;
      return isHolder ? [] : [[entry]];
    }
    // A plug-in that leaves its work to a library is what a person can change.
    const caller = heaviestOf(entry.callers, MOST * entry.total);
    if (caller && passesOn(caller) === entry && !isOutermost(caller)) return [[caller, entry]];
    return isOutermost(entry) && !node.parent ? [] : [[entry]];
  });
  const blamed: BlamedPackage[] = [];
  for (const [entry, worker] of candidates.sort(([a], [b]) => b.total - a.total)) {
    const isInside = ({ entry: other }: BlamedPackage): boolean =>
      other === entry || (entry.under.get(other) ?? 0) > entry.total / 2;
    if (blamed.some(isInside)) continue;
    const askers = [...entry.under].filter(([it]) => !(it instanceof Entry));
    const asker = heaviestOf(new Map(askers)) as Place | undefined;
    const caller = heaviestOf(entry.callers, entry.total / 4);
    const stack = [entry.place, caller?.place ?? [], asker ?? []].flat();
    blamed.push({ entry, worker, asker, place: entry.place, stack, package: entry.name });
  }
  return blamed;
});
