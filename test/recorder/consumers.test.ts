import { describe, expect, test, vi } from 'vitest';
import { BusyTime } from '../../src/recorder/busy.js';
import { correctIdleTime } from '../../src/recorder/idle.js';
import { StallWatch } from '../../src/recorder/stalls.js';
import { WaitWatch } from '../../src/recorder/waits/watch.js';
import { OURS as OUR_CODE } from '../../src/recorder/work/paths.js';
import { SliceLog } from '../../src/recorder/work/slice-log.js';
import { waitsOf } from '../../src/tree/saved.js';
import { Stacks } from '../../src/tree/stacks.js';
import { thread } from './slices.js';

const OURS = { isOurs: true };

test("busy time is a span's slices, and what else the thread worked is outside any span", () => {
  const { playTo, root, open, slice, turn } = thread();
  const busy = playTo(new BusyTime(root.node));
  const a = open('a');
  const b = open('b', a);
  slice(a, 2);
  slice(b, 5);
  slice(b, 9, OURS);
  slice(root, 10);
  turn(30);
  slice(a, 31);
  busy.settle(11);
  expect([a, b, root].map((it) => it.node.busy)).toEqual([3, 3, 5]);
});

describe('stalls', () => {
  function watched() {
    const it = thread();
    const watch = it.playTo(new StallWatch(it.calls, 0));
    it.turn(0);
    return { ...it, watch };
  }
  const stallsOf = ({ node }) => node.stalls?.save();

  test('the slices of one call in one turn add up, and those of two turns do not', () => {
    const { open, slice, turn } = watched();
    const [a, b] = [open('a'), open('b')];
    slice(a, 30);
    slice(b, 70);
    slice(a, 100);
    turn(100);
    slice(b, 140);
    turn(140);
    expect(stallsOf(a)).toEqual({ count: 1, time: 60, max: 60, crowded: 1 });
    expect(stallsOf(b)).toBeUndefined();
  });

  test('the deepest span that has most of the time gets it', () => {
    const { open, slice, turn } = watched();
    const a = open('a');
    slice(a, 10);
    const b = open('b', a);
    slice(b, 40);
    const c = open('c', b);
    slice(c, 100);
    turn(100);
    expect([a, b, c].map(stallsOf)).toEqual([
      undefined,
      { count: 1, time: 90, max: 90, crowded: 0 },
      undefined,
    ]);
  });

  test('our own work is none', () => {
    const { open, slice, turn } = watched();
    const a = open('a');
    slice(a, 20);
    slice(a, 320, OURS);
    slice(a, 340);
    turn(340);
    expect(stallsOf(a)).toBeUndefined();
  });

  test('between bursts, one is a long time without a beat, less what was idle or ours', () => {
    const { watch, tree } = watched();
    const windows = (watch.windows = []);
    for (const now of [20, 40, 340, 360, 460]) watch.beat(now);
    expect(windows).toMatchObject([
      { from: 40, until: 340 },
      { from: 360, until: 460 },
    ]);
    const place = { name: 'recompute', file: 'a.js', line: 3 };
    windows[0].functions.add([place], 290);
    windows[1].functions.add([place], 30);
    windows[1].functions.add([OUR_CODE], 70);
    watch.settleUnrecorded(tree);
    expect(tree.betweenBursts.children.map(({ stalls }) => stalls.save())).toEqual([
      { count: 1, time: 290, max: 290, crowded: 1, functions: [{ ...place, weight: 290 }] },
    ]);
  });

  test('those outside any span are early ones during the first second', () => {
    const { root, slice, turn } = watched();
    slice(root, 300);
    turn(2000);
    slice(root, 2070);
    turn(3000);
    expect([root.node.earlyStalls.save().time, stallsOf(root).time]).toEqual([300, 70]);
  });
});

describe('waits', () => {
  const TIMER = { kind: 'timer' };
  const database = () => ({ kind: 'socket', peer: 'db:5432', isShared: true });
  const resumedFrom = (turn, line?) => ({
    resumed: { turn, weight: 1 },
    resumedAt: line && [{ name: '', file: 'app.js', line }],
  });
  const setIn = (turn, line) => ({
    isCallback: true,
    callback: {
      turn,
      weight: 1,
      stack: [{ name: '', file: 'app.js', line }],
      trace: { isDirect: true },
    },
  });
  function watched() {
    const it = thread();
    const watch = it.playTo(new WaitWatch(it.root, it.presentTurn));
    it.turn(0);
    function awaiting(name, parent?) {
      const record = it.open(name, parent);
      record.span.awaitsSince = it.presentTurn.number;
      return record;
    }
    return { ...it, awaiting, watch };
  }

  test('a gap goes to what woke the span, and to the line that went on', () => {
    const { awaiting, slice, turn, close } = watched();
    const a = awaiting('a');
    slice(a, 1);
    turn(11, TIMER);
    slice(a, 12, resumedFrom(1, 7));
    close(a);
    const figures = { count: 1, time: 10, queued: 0, behind: 0 };
    expect(waitsOf(a.node)).toMatchObject([
      { kind: 'timer', ...figures, serial: 1, lines: [{ file: 'app.js', line: 7, ...figures }] },
    ]);
  });

  test('a callback ends no wait of a span that awaits, but does of one that never has', () => {
    const { awaiting, open, slice, turn, close } = watched();
    const [a, b] = [awaiting('a'), open('b')];
    slice(a, 0);
    slice(b, 0);
    turn(5, TIMER);
    slice(a, 5, { isCallback: true });
    turn(8, TIMER);
    slice(b, 8, { isCallback: true });
    close(b);
    turn(20, { kind: 'file' });
    slice(a, 20, resumedFrom(1));
    close(a);
    expect(waitsOf(a.node)).toMatchObject([{ kind: 'file', count: 1, time: 20 }]);
    expect(waitsOf(b.node)).toMatchObject([{ kind: 'timer', count: 1, time: 8 }]);
  });

  test('time behind another span on a connection is queued, and behind its work is behind', () => {
    const { awaiting, slice, turn, close } = watched();
    const connection = database();
    const [a, b] = [awaiting('a'), awaiting('b')];
    slice(a, 0);
    slice(b, 0);
    turn(10, connection, { sent: 100 });
    slice(a, 14, resumedFrom(1));
    close(a);
    turn(14.25, connection, { sent: 200 });
    slice(b, 15, resumedFrom(1));
    close(b);
    expect(waitsOf(a.node)).toMatchObject([{ peer: 'db:5432', time: 10, queued: 0, behind: 0 }]);
    expect(waitsOf(b.node)).toMatchObject([{ time: 14.25, queued: 10, behind: 4, connections: 1 }]);
  });

  test('the chunks of one answer are one wait', () => {
    const { awaiting, slice, turn, close } = watched();
    const connection = database();
    const a = awaiting('a');
    slice(a, 0);
    for (const [i, sent] of [50, 50, 50, 90].entries()) {
      turn(10 * (i + 1), connection, { sent });
      slice(a, 10 * (i + 1), resumedFrom(i + 1));
    }
    close(a);
    expect(waitsOf(a.node)).toMatchObject([{ count: 2, time: 40 }]);
  });

  test('callbacks that led to the next await are waits of their own, and a heartbeat is none', () => {
    const { awaiting, slice, turn, close } = watched();
    const a = awaiting('a');
    slice(a, 0);
    turn(4, TIMER);
    slice(a, 4, setIn(1, 3));
    turn(6, TIMER);
    slice(a, 6, setIn(1, 9));
    turn(10, { kind: 'file' });
    slice(a, 10, { ...setIn(2, 4), ...resumedFrom(1, 2) });
    close(a);
    expect(waitsOf(a.node)).toMatchObject([
      { kind: 'timer', count: 1, time: 4, lines: [{ line: 3 }] },
      { kind: 'file', count: 1, time: 6, lines: [{ line: 4 }] },
    ]);
  });

  test('outside any span, the gap before an immediate is no wait', () => {
    const { root, slice, turn } = watched();
    slice(root, 1);
    turn(11, TIMER);
    slice(root, 12, resumedFrom(1));
    turn(42, TIMER, { woke: 2 });
    slice(root, 43, resumedFrom(2));
    expect(waitsOf(root.node)).toMatchObject([{ kind: 'timer', count: 1, time: 10 }]);
  });

  test('a child process is one wait, whatever comes between its callbacks', () => {
    const { awaiting, slice, turn, close } = watched();
    const child = { kind: 'process', peer: 'git' };
    const a = awaiting('a');
    slice(a, 0);
    turn(4, child, { sent: 0 });
    slice(a, 4, setIn(1, 3));
    turn(5, TIMER);
    slice(a, 5, setIn(2, 3));
    turn(9, child, { sent: 0 });
    slice(a, 9, { ...setIn(3, 3), ...resumedFrom(1) });
    close(a);
    expect(waitsOf(a.node)[0]).toMatchObject({ peer: 'git', count: 1, time: 8 });
  });

  test('a read that ends just after a job which came before it was queued for the thread pool', () => {
    const { awaiting, slice, turn, close } = watched();
    const [job, read] = [awaiting('job'), awaiting('read')];
    slice(job, 0);
    slice(read, 0);
    turn(100, { kind: 'threadpool' });
    slice(job, 100, { ...setIn(1, 3), ...resumedFrom(1) });
    turn(102, { kind: 'file' });
    slice(read, 102, resumedFrom(1));
    turn(150, { kind: 'file' });
    slice(read, 150, resumedFrom(3));
    close(read);
    expect(waitsOf(read.node)).toMatchObject([{ count: 2, time: 150, queued: 100 }]);
  });

  test("a connection counts as opened if its peer had answered before, and has its answers' sizes", () => {
    const { awaiting, slice, turn, close } = watched();
    const a = awaiting('a');
    slice(a, 0);
    const second = { ...database(), madeAt: 11 };
    [{ ...database(), madeAt: 0 }, second, second].forEach((connection, i) => {
      turn(10 * (i + 1), connection, { sent: 10 * (i + 1), received: 100 * (i + 1) });
      slice(a, 10 * (i + 1), resumedFrom(i + 1));
    });
    close(a);
    expect(waitsOf(a.node)).toMatchObject([{ count: 3, opened: 1, bytes: 440 }]);
  });

  test.each([
    ['a timeout that was set before the work', TIMER, {}, 2950],
    ['one that keeps no process alive', { ...TIMER, isUnref: true }, {}, undefined],
    ['one that the program awaits', TIMER, { resumedLast: { trace: {} } }, undefined],
  ])('what is left of a run after its work: %s', (_, cause, more, lingered) => {
    const { root, slice, turn, watch } = watched();
    slice(root, 1);
    turn(40, { kind: 'file' });
    slice(root, 50, resumedFrom(1));
    turn(3000, cause);
    slice(root, 3001, { ...setIn(1, 17), ...more });
    watch.threadEnds();
    expect(waitsOf(root.node).find(({ kind }) => kind === 'timer')?.lingered).toBe(lingered);
  });

  test("a wait tells whether its peer is a server of the thread's own", () => {
    const { root, slice, turn } = watched();
    slice(root, 1);
    turn(10, { kind: 'socket', accepts: true, port: 4000 });
    ['127.0.0.1:4000', '127.0.0.1:4001', '10.0.0.5:4000'].forEach((peer, i) => {
      turn(20 * (i + 1), { kind: 'socket', peer, isShared: true });
      slice(root, 20 * (i + 1) + 1, resumedFrom(1));
    });
    expect(waitsOf(root.node).filter((it) => it.ownServer)).toMatchObject([
      { peer: '127.0.0.1:4000' },
    ]);
  });

  test('a server that a signal has stopped did not linger', () => {
    const { root, slice, turn, watch } = watched();
    slice(root, 1);
    turn(40, { kind: 'file' });
    slice(root, 50, resumedFrom(1));
    turn(3000, TIMER);
    slice(root, 3001, setIn(1, 17));
    turn(4000, { kind: 'other', isSignal: true });
    slice(root, 4001);
    watch.threadEnds();
    expect(waitsOf(root.node).filter(({ lingered }) => lingered)).toEqual([]);
  });

  test("the time of an open child is none of its parent's", () => {
    const { awaiting, slice, turn, close } = watched();
    const a = awaiting('a');
    slice(a, 1);
    const b = awaiting('b', a);
    slice(b, 2);
    turn(12, TIMER);
    slice(b, 13, resumedFrom(1));
    close(b);
    slice(a, 14, resumedFrom(1));
    close(a);
    expect(waitsOf(a.node)).toEqual([]);
    expect(waitsOf(b.node)).toMatchObject([{ kind: 'timer', count: 1, time: 10 }]);
  });
});

describe('the log for CPU samples', () => {
  test('a moment goes to the span of its slice, and a rest or our own work to none', () => {
    const { playTo, root, open, slice, turn } = thread();
    const log = playTo(new SliceLog(root.node, () => {}));
    const [a, b] = [open('a'), open('b')];
    slice(a, 2);
    slice(b, 4);
    slice(b, 6, OURS);
    turn(10);
    slice(a, 12);
    const destinationAt = log.drain(b.node);
    const outside = root.node.name;
    expect([1, 3, 5, 8, 11, 13].map((time) => destinationAt(time).node.name)).toEqual([
      ...['a', 'b', outside, outside, 'a', 'b'],
    ]);
  });

  test('the samples of a call that has ended follow its figures', () => {
    const { playTo, root, tree, open, slice } = thread();
    const log = playTo(new SliceLog(root.node, () => {}));
    const a = open('a');
    slice(a, 2);
    const functions = new Stacks();
    log.redirect(a.node, tree.root, functions);
    slice(a, 4);
    const destinationAt = log.drain(root.node);
    expect(destinationAt(1).node).toBe(tree.root);
    expect(destinationAt(1).functions).toBe(functions);
    expect(destinationAt(3).node).toBe(a.node);
  });

  test('it asks to be drained before it is full', () => {
    const { playTo, root, open, slice } = thread();
    const onFull = vi.fn();
    playTo(new SliceLog(root.node, onFull));
    const spans = [open('a'), open('b')];
    for (let i = 1; i < 2 ** 16; i++) slice(spans[i % 2], i);
    expect(onFull).toHaveBeenCalledOnce();
  });
});

test.each([
  ['a sleep that a signal cut short gets the rest of its gap', 10, 2, [[8]]],
  ['a gap without a sleep was work', 10, 0, []],
  ["Node's own work around a sleep is not idle", 10, 9.95, []],
])('idle time: %s', (_, gap, reported, added) => {
  const addForgotten = vi.fn();
  correctIdleTime(gap, { takeReported: () => reported, addForgotten });
  expect(addForgotten.mock.calls).toEqual(added);
});
