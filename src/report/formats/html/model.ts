/** What the page's script is given. All text in it is plain text. */

import type { Block, Item } from '../../../format/block.js';
import type { Row } from '../../../format/row.js';
import type { Comparison } from '../../comparison.js';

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

export interface PageRow {
  scope: string;
  name: string;
  cells: string[];
  /** What each cell is sorted by. */
  keys: (number | string | null)[];
  tone?: string;
  chart?: Chart;
}

export interface OutlineRow {
  name: string;
  uncertain: boolean;
  /** The calls, and then times, the total first. */
  figures: number[];
  cells: string[];
  /** What its own time went to: a percentage, some words, and a file and line. */
  parts: string[][];
  children: OutlineRow[];
}

export interface Outline {
  rows: OutlineRow[];
  /** Of the figures. */
  titles: string[];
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
  /** By line: its work, waits and bytes. */
  costs: Record<number, string[]>;
}

export interface PageFinding extends Item {
  /** The names that lead to its row in the tree. */
  path: string[];
}

export interface PageFindings {
  items: PageFinding[];
  /** Those that show only when they are asked for. */
  further: PageFinding[];
  remarks: string[];
}

export interface PageSlowest {
  /** Of its two sides. */
  titles: string[];
  remark: string;
  call: Comparison;
}

/** One figure over the windows of a history. */
export interface Strip {
  label: string;
  highest: string;
  windows: { start: number; end: number; value: number; text: string }[];
}

export interface PageTimeline {
  start: number;
  end: number;
  groups: { title: string; strips: Strip[] }[];
}

export interface MemoryChart {
  thread: string;
  /** The milliseconds from the first reading to the last. */
  duration: number;
  /** Bytes, at even steps of that. */
  curves: { label: string; levels: number[] }[];
}

/** What stands beside the flat table. */
export interface Sections {
  flame?: Flame;
  outline?: Outline;
  blocks: Block[];
}

export interface Page extends Sections {
  findings?: PageFindings;
  slowest?: PageSlowest[];
  memory?: MemoryChart[];
  timeline?: PageTimeline;
  sources?: PageSource[];
  headline: string;
  /** Of `cells`. The last column is text. */
  titles: string[];
  rows: PageRow[];
  notes: string[];
}
