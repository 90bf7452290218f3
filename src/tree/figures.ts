/**
 * Every figure of a call tree. These tables drive saving, checking, merging, subtracting and the columns
 * of reports, so a new figure is a line here and the code that measures it. Times are in milliseconds.
 */

import { FigureTable } from './figure-table.js';

const FOR_FINDINGS = { saved: 'unless 0', isForFindings: true } as const;
const COUNT_FOR_FINDINGS = { ...FOR_FINDINGS, isCount: true } as const;

/** Of the spans of one name under one path of callers. */
export const NODE = new FigureTable({
  calls: { isWhole: true, isCount: true, column: 'count' },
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
  overlaps: COUNT_FOR_FINDINGS,
  /** The calls that had ended when a server got its first request. */
  early: COUNT_FOR_FINDINGS,
});

/** What a sample of the calls divides among the lines of a wait. */
export const LINE = new FigureTable({
  count: { isCount: true },
  time: {},
  queued: {},
  behind: {},
  /** The part of `time` in which the same call was waiting for something else too. */
  shared: FOR_FINDINGS,
  /** The part of `time` after the call's response had begun to go out. */
  flowing: FOR_FINDINGS,
  /** What was sent and received. */
  bytes: COUNT_FOR_FINDINGS,
  /** How many of `count` were on a connection that had been opened for them. */
  opened: COUNT_FOR_FINDINGS,
  /** How long it kept the thread alive after its work was over. */
  lingered: FOR_FINDINGS,
  /** In how many calls of the root span it came up. Only a stack's is known, and the largest stands for several. */
  reached: COUNT_FOR_FINDINGS,
  /** Outside any span: the part of `time` that a line of the application's awaited, while no handler was called. */
  awaited: FOR_FINDINGS,
});

/** Of one node's waits for one kind and peer. It begins with the figures of a line. */
export const WAIT = new FigureTable({
  ...LINE.figures,
  /** How many of `count` were not sure to be in the sample that the lines are from. */
  unsampled: { saved: 'unless 0', isCount: true },
  /** How many of `count` began only when the span's wait before had ended. */
  serial: { saved: 'unless 0', isCount: true },
  /** How long calls kept a connection that had a queue, between two of these waits on it. */
  held: FOR_FINDINGS,
  /** How many of the thread's connections to the peer have had a queue. */
  connections: { joined: 'by the larger', saved: 'unless 0' },
  /** 1 if the peer is a server in the thread that waited. */
  ownServer: { joined: 'by the larger', saved: 'unless 0' },
});

/** Of the times that a node's spans kept the event loop from turning. */
export const STALL = new FigureTable({
  count: {},
  time: {},
  max: { joined: 'by the larger' },
  /** How many were in a server, or while other spans were open. */
  crowded: {},
});

/** Of a tree that was recorded in bursts. */
export const DUTY = new FigureTable({
  /** The time in the bursts, and between them. */
  recorded: {},
  skipped: {},
  /** The spans that outlasted their burst by too much. */
  unfinished: {},
  /** How many of the roots' calls are there only by the weight of others. */
  inferred: { saved: 'if known' },
});

/** Of the calls that are open, or were abandoned, under one name and on one line. */
export const OPEN = new FigureTable({
  count: {},
  /** Their ages, added up. */
  time: {},
  oldest: { joined: 'by the larger' },
});
