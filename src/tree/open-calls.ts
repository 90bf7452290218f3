/** The calls that have not ended, and the requests whose connection closed before they had an answer. */

import type { Named } from '../core/nesting.js';
import { OTHER } from '../format/row.js';
import type { Saved } from './figure-table.js';
import { OPEN } from './figures.js';
import type { IndexOf } from './stack-rows.js';
import { keyOfPlace, plainPlace, type Place } from './stacks.js';

const MAX_GROUPS = 1000;

/** What the calls of one group have in common. */
export interface OpenKind extends Named {
  /** Their connection has closed, so they are open no longer. */
  abandoned?: true;
  /** They have a timer that is still to fire, as a long poll does, or their response is flowing. */
  goesOn?: true;
  /** The lines that they await, the innermost first. Empty if none is known. */
  frames: Place[];
}

/** A tree of positions has their indexes in place of `frames`. */
export type SavedOpenCalls = OpenKind & Saved<typeof OPEN> & { awaits?: number[] };

export class OpenGroup extends OPEN.Holder {
  readonly values = OPEN.blank();

  constructor(readonly kind: OpenKind) {
    super();
  }
}

export class OpenCalls {
  private readonly byKey = new Map<string, OpenGroup>();

  get groups(): OpenGroup[] {
    return [...this.byKey.values()].filter(({ count }) => count > 0);
  }

  /** Past the limit, calls of a new kind keep only their scope. */
  add(kind: OpenKind, figures: Saved<typeof OPEN>, weight = 1): void {
    const { byKey } = this;
    if (byKey.size >= MAX_GROUPS && !byKey.has(keyOf(kind)))
      kind = { ...kind, name: OTHER, frames: [] };
    const { scope, name, abandoned, goesOn, frames } = kind;
    const key = keyOf(kind);
    if (!byKey.has(key)) byKey.set(key, new OpenGroup({ scope, name, abandoned, goesOn, frames }));
    OPEN.add(byKey.get(key)!.values, OPEN.load(figures), weight);
  }

  addCall(kind: OpenKind, age: number): void {
    this.add(kind, { count: 1, time: age, oldest: age });
  }

  keep(isKept: (kind: OpenKind) => boolean): void {
    for (const [key, { kind }] of this.byKey) if (!isKept(kind)) this.byKey.delete(key);
  }

  save(indexOf?: IndexOf): SavedOpenCalls[] {
    return this.groups.map(({ kind: { scope, name, abandoned, goesOn, frames }, values }) => ({
      ...{ scope, name, ...OPEN.save(values) },
      ...(abandoned && { abandoned }),
      ...(goesOn && { goesOn }),
      ...(indexOf
        ? { frames: [], awaits: frames.map(indexOf) }
        : { frames: frames.map(plainPlace) }),
    }));
  }
}

const keyOf = ({ scope, name, abandoned, goesOn, frames }: OpenKind): string =>
  JSON.stringify([scope, name, !abandoned, !goesOn, frames.map(keyOfPlace)]);
