/** What the page's script is given. All text in it is plain text. */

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
  isTime: boolean;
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

export interface Page {
  headline: string;
  /** Of `cells`. The last column is text. */
  titles: string[];
  rows: PageRow[];
  notes: string[];
}
