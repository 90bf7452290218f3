import fc from 'fast-check';
import { expect, test } from 'vitest';
import { reset, snapshot, timer } from '../../src/on.js';
import { merge, parse, render } from '../../src/report/index.js';
import { byPath, recordTree, turn } from './recording.js';

const name = fc.constantFrom('a', 'b', 'c');
const work = fc.record({ work: fc.integer({ min: 1, max: 9 }) });
const list = (item) => fc.array(item, { maxLength: 3 });
const { body: programs } = fc.letrec((tie) => ({
  plain: list(fc.oneof({ maxDepth: 2 }, work, tie('call'))),
  call: fc.record({ call: name, body: tie('plain'), fails: fc.boolean() }),
  task: fc.record({ task: name, body: tie('body'), fails: fc.boolean(), wrapped: fc.boolean() }),
  body: list(
    fc.oneof(
      { maxDepth: 4 },
      work,
      tie('call'),
      fc.record({ sleep: fc.nat(9) }),
      fc.record({ drain: fc.constant(true) }),
      fc.record({ tasks: list(tie('task')), awaited: fc.boolean() }),
      fc.record({ tasks: list(tie('task')), awaited: fc.constant(true) }),
    ),
  ),
}));

/** Runs a program in virtual time. Each span is also noted by hand, with its parent passed down. */
async function execute(program, clock) {
  const [spans, sleepers, settling, profiles] = [[], [], [], []];
  const sleep = (ms) => new Promise((wake) => sleepers.push({ at: clock.now() + ms, wake }));
  const open = (span) => (span && span.end !== undefined ? open(span.parent) : span);
  const lineage = (span) => (open(span) ? [open(span), ...lineage(open(span).parent)] : []);

  function begin(name, caller) {
    const parent = open(caller);
    const above = parent?.path ?? [];
    const path = [...above.slice(0, above.includes(name) ? above.indexOf(name) : undefined), name];
    const outermost = !lineage(parent).some((it) => String(it.path) === String(path));
    spans.push({ path, parent, outermost, begin: clock.now(), busy: 0 });
    return spans.at(-1);
  }

  function step(op, span) {
    if (op.drain) return profiles.push(snapshot({ reset: true }));
    if (op.work) return (clock.advance(op.work), open(span) && (open(span).busy += op.work));
    const own = begin(op.call, span);
    const call = () =>
      timer.measure(op.call, () => {
        for (const it of op.body) step(it, own);
        if (op.fails) throw new Error('planned');
      });
    if (op.fails) expect(call).toThrow('planned');
    else call();
    own.end = clock.now();
  }

  function start({ task, body, fails, wrapped }, span) {
    const own = begin(task, span);
    const fn = () => run(body, own, fails);
    return (wrapped ? timer.wrap(task, async () => fn())() : timer.measure(task, fn)).catch(
      () => {},
    );
  }

  async function run(body, span, fails?) {
    for (const op of body) {
      if (op.tasks) {
        const all = Promise.all(op.tasks.map((it) => start(it, span)));
        if (op.awaited) await all.then(() => sleep(0));
      } else if ('sleep' in op) await sleep(op.sleep);
      else step(op, span);
    }
    // Its promise settles once the present stretch of work is over.
    if (span) settling.push(span);
    if (fails) throw new Error('planned');
  }

  for (void run(program, undefined); ;) {
    await turn();
    for (const span of settling.splice(0)) span.end = clock.now();
    const next = sleepers.sort((a, b) => a.at - b.at).shift();
    if (!next) return { spans, profile: merge([...profiles, snapshot()]) };
    clock.advance(Math.max(next.at - clock.now(), 0));
    next.wake();
  }
}

function modelOf(spans) {
  const nodes = {};
  for (const span of spans) {
    const node = (nodes[span.path.join('>')] ??= { calls: 0, total: 0, self: 0, busy: 0, max: 0 });
    const children = spans.filter(({ parent }) => parent === span);
    for (let ms = span.begin; ms < span.end; ms++)
      if (!children.some(({ begin, end }) => begin <= ms && ms < end)) node.self++;
    node.calls++;
    node.busy += span.busy;
    node.total += span.outermost ? span.end - span.begin : 0;
    node.max = Math.max(node.max, span.end - span.begin);
  }
  return nodes;
}

test('nested, concurrent, recursive, failing and outliving spans give the tree of a plain model', async () => {
  const clock = recordTree();
  let mostSpans = 0;
  await fc.assert(
    fc.asyncProperty(programs, async (program) => {
      reset();
      const { spans, profile } = await execute(program, clock);
      const json = render(parse(JSON.stringify(profile)), { view: 'tree', format: 'json' });
      expect(byPath(JSON.parse(json))).toEqual(modelOf(spans));
      mostSpans = Math.max(mostSpans, spans.length);
    }),
    { numRuns: 400 },
  );
  expect(mostSpans).toBeGreaterThan(20);
});
