import { emptyProfile } from '../../src/profile/profile.js';

let serial = 0;

/** A request that queries and renders, with samples in the rendering. `slow` is added to the query. */
export function shopProfile(slow = 0, query = 'query') {
  const node = (parent, name, calls, total, self, busy) => ({
    parent,
    scope: 'app',
    name,
    calls,
    total,
    self,
    busy,
    max: total,
  });
  return {
    ...emptyProfile(),
    ...{ start: 1, end: 1001, duration: 1000 },
    sources: [{ id: String(serial++), pid: 1, thread: 0, title: 'shop' }],
    tree: {
      outside: { total: 100, busy: 20 },
      nodes: [
        node(-1, 'request', 10, 800 + slow, 98, 50),
        node(0, 'render', 10, 200, 200, 200),
        node(0, query, 30, 500 + slow, 500 + slow, 30),
        node(0, 'log', 10, 2, 2, 1),
        node(-1, 'job', 1, 100, 40, 40),
        node(4, query, 2, 60, 60, 5),
      ],
      functions: [
        { name: 'walk', file: 'views/walk.js', line: 3 },
        { name: 'escape', file: 'node_modules/escape/index.js', line: 14 },
      ],
      stacks: [1, -1, 0, 10, 1, 0, 1, 150, 1, 1, 0, 40],
    },
  };
}
