/** What the page's script is given. All text in it is plain text. */

import type { List, Table } from '../../../format/block.js';
import type { Row } from '../../../format/row.js';

export interface Curve {
  label: string;
  /** Counts on equal stretches of the chart's log axis. */
  bins: number[];
  /** Values that a log axis has no place for: zero and below. */
  outside: number;
  percentiles: [name: string, value: number][];
}

export interface Chart {
  axis: [low: number, high: number];
  /** They tell its unit. */
  kind: Row['kind'];
  name: string;
  /** One, or before and after. */
  curves: Curve[];
}

/** An array, as there may be a hundred thousand. */
export type FlameBox = [
  name: string,
  /** A span, a wait, a function of the application's, or else a function of `library`. */
  kind: 'span' | 'wait' | 'code' | 'library',
  self: number,
  busy: number,
  children: FlameBox[],
  library?: string,
];

export interface Flame {
  boxes: FlameBox[];
  hasBusy: boolean;
  /** The stacks of allocations, with bytes for their figures. */
  bytes?: FlameBox[];
  /** Of the run. */
  wall: number;
}

export interface PageSource {
  file: string;
  /** By their numbers. */
  lines: Record<number, string>;
  /** What the lines cost, by their numbers too. */
  columns: { title: string; cells: Record<number, string> }[];
  notes: string[];
}

/** One figure over the windows of a history. */
export interface Strip {
  label: string;
  highest: string;
  windows: { start: number; end: number; value: number; text: string }[];
}

export interface Timeline {
  start: number;
  end: number;
  groups: { title: string; strips: Strip[] }[];
}

export type Point = [ms: number, bytes: number];

export interface MemoryCurve {
  points: Point[];
  /** The stretch that a finding tells of. */
  rise?: [from: Point, to: Point];
  caption: string;
}

export interface MemoryChart {
  thread: string;
  curves: MemoryCurve[];
}

export type Body =
  | { table: Table }
  | { list: List }
  | { flame: Flame }
  | { memory: MemoryChart[] }
  | { timeline: Timeline };

export type Section = Body & {
  heading: string;
  /** They stand below it. */
  notes: string[];
};

export interface Page {
  headline: string;
  /** What holds for all sections. */
  notes: string[];
  sections: Section[];
  /** The distributions of names, by the ids of their lines. */
  charts: Record<string, Chart>;
  sources: PageSource[];
}
