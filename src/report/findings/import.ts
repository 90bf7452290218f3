import { formatDuration } from '../../format/duration.js';
import { formatShare } from '../../format/number.js';
import { sumOf } from '../branches.js';
import { costsOf, importsOf, isOfPackage, type Import } from '../importing.js';
import { FEW, MOST } from '../thresholds.js';
import type { Rule } from './finding.js';

export const loading: Rule = {
  advice:
    'Load it where it is first needed, with `await import()` or a `require` inside the function. Import one file of a large package in place of its index. Bundling, or `module.enableCompileCache()`, makes all of them quicker. `--view imports` lists them.',
  find(evidence) {
    const { tree } = evidence.subject;
    const costs = costsOf(importsOf(tree));
    const all = sumOf(costs, ({ time }) => time);
    const isService = evidence.isServer || evidence.hasHandlers;
    if (!(isService ? evidence.mattersAtStart(all) : evidence.matters(all, tree.root, 'work')))
      return [];
    const [{ asked, time }] = costs;
    const isChief = time >= MOST * all;
    const inner = asked.children.find((it) => isOfPackage(asked) && it.total > MOST * time);
    const named = costs.slice(0, FEW).map((it) => `${it.asked.name} (${formatDuration(it.time)})`);
    const stack = [];
    for (let it: Import | undefined = asked; it; it = it.parent)
      if (it.place.file !== '') stack.push({ ...it.place, name: '(anonymous)' });
    return [
      {
        kind: 'import',
        text: isChief
          ? `Loading ${asked.name} takes ${formatDuration(time)}${inner ? `, mostly for ${inner.name}` : ''}: ${formatShare(time / all)} of the time spent on imports`
          : `Loading modules takes ${formatDuration(all)}. The costliest are ${named.join(', ')}`,
        time: isChief ? time : all,
        // No user of a server waits for it.
        cost: evidence.isServer ? 0 : undefined,
        place: asked.place.file === '' ? undefined : stack[0],
        stack,
        package: isOfPackage(asked) ? asked.name : undefined,
        cause: 'import',
      },
    ];
  },
};
