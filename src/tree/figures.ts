/**
 * Every figure of a call tree. These tables drive saving, checking, merging, subtracting and the columns
 * of reports, so a new figure is a line here and the code that measures it. Times are in milliseconds.
 */

import { FigureTable } from './figure-table.js';

/** Of the spans of one name under one path of callers. */
export const NODE = new FigureTable({
  calls: { isWhole: true, column: 'count' },
  total: { column: 'time' },
  self: { column: 'time' },
  busy: { column: 'time', saved: 'if known' },
  max: { joined: 'by the larger' },
  running: { isWhole: true, joined: 'as a level', saved: 'unless 0' },
  /** 1 if a span may have been put here by a wrong guess. */
  uncertain: { joined: 'by the larger', saved: 'as a flag' },
  /** The guesses that put a span here, and that are not yet known to be right or wrong. */
  guesses: { joined: 'as a level', saved: 'never' },
  /** With waits: the calls that began while another was open, under the same call of their parent. */
  overlaps: { saved: 'unless 0', isForFindings: true },
  /** The calls that had ended when a server got its first request. */
  early: { saved: 'unless 0', isForFindings: true },
});

/** What a sample of the calls divides among the lines of a wait. */
export const LINE = new FigureTable({ count: {}, time: {}, queued: {}, behind: {} });

/** Of one node's waits for one kind and peer. It begins with the figures of a line. */
export const WAIT = new FigureTable({
  ...LINE.figures,
  /** How many of `count` were not sure to be in the sample that the lines are from. */
  unsampled: { saved: 'unless 0' },
  /** How many of `count` began only when the span's wait before had ended. */
  serial: { saved: 'unless 0' },
  /** How many of the thread's connections to the peer have had a queue. */
  connections: { joined: 'by the larger', saved: 'unless 0' },
});

/** Of the times that a node's spans kept the event loop from turning. */
export const STALL = new FigureTable({
  count: {},
  time: {},
  max: { joined: 'by the larger' },
  /** How many were in a server, or while other spans were open. */
  crowded: {},
});

/** The time in the bursts and between them, and the spans that outlasted their burst by too much. */
export const DUTY = new FigureTable({ recorded: {}, skipped: {}, unfinished: {} });
