// Plays a written list of slices to a consumer, with no hooks and no clock.

import { clock } from '../../src/core/clock.js';
import { UNKNOWN_CAUSE } from '../../src/platform/cause.js';
import { Calls } from '../../src/recorder/calls/calls.js';
import { SpanRecord } from '../../src/recorder/calls/span-record.js';
import { Span } from '../../src/recorder/spans/span.js';
import { CallTree } from '../../src/tree/call-tree.js';

export function thread() {
  const tree = new CallTree();
  const calls = new Calls(tree);
  const root = new SpanRecord(new Span(undefined, tree.root, clock), calls.outside.root);
  const turn = {
    number: 0,
    restedFrom: 0,
    began: 0,
    cause: UNKNOWN_CAUSE,
    woke: 0,
    sent: -1,
    received: 0,
  };
  let consumer;
  let now = 0;
  // No two calls begin at the very same moment.
  let serial = 0;

  return {
    tree,
    calls,
    root,
    presentTurn: turn,
    playTo: (it) => (consumer = it),

    /** A turn begins after a rest. */
    turn(began, cause = UNKNOWN_CAUSE, more = {}) {
      const number = turn.number + 1;
      Object.assign(turn, { number, woke: number, restedFrom: now, began, cause, sent: -1 }, more);
      now = began;
      consumer.beginTurn?.(turn);
    },

    /** It begins where the last slice or rest ended. */
    slice(span, until, more = {}) {
      consumer.take({ span, from: now, until, turn, ...more });
      now = until;
    },

    open(name, parent = root) {
      const named = { scope: '', name };
      const span = new Span(undefined, named, clock, parent.span);
      const record =
        parent === root
          ? new SpanRecord(span, calls.begin(named, named, now + ++serial / 1e6).root)
          : new SpanRecord(span, parent.node.nodeFor(named, parent.node.call), parent);
      consumer.spanBegins?.(record, parent, now);
      record.count(1);
      parent.childBegins(now);
      return record;
    },

    close(record) {
      consumer.spanEnds?.(record, now);
      record.end(NaN, now);
      (record.parent ?? root).childEnds(now);
    },
  };
}
