import { formatDuration } from '../../format/duration.js';
import { formatShare } from '../../format/number.js';
import { sumOf } from '../branches.js';
import { costsOf, importsOf, isOfPackage, type Import } from '../importing.js';
import { ownWaitsOf } from './waits-of.js';
import type { Evidence } from './evidence.js';
import type { Finding, Rule } from './finding.js';
import { packagesOf, stacksOf } from '../work.js';

/** For all imports together: this long, or this part of what the program did. */
const LONG_MS = 1000;
const LEAST_SHARE = 0.3;
/** For one import. Where none has as much, the finding is about all of them. */
const LEAST_MS = 100;
const LEAST_OF_ALL = 0.2;
const LEAST_TOGETHER_MS = 250;
const NAMED = 3;

export const loading: Rule = {
  advice:
    'Load it where it is first needed, with `await import()` or a `require` inside the function. Import one file of a large package in place of its index. Bundling, or `module.enableCompileCache()`, makes all of them quicker. `--view imports` lists them.',
  find(evidence) {
    const costs = costsOf(importsOf(evidence.subject.tree));
    const all = sumOf(costs, ({ time }) => time);
    if (all < LEAST_MS || (all < LONG_MS && all < LEAST_SHARE * activeTimeOf(evidence))) return [];
    const large = costs.filter(({ time }) => time >= Math.max(LEAST_MS, LEAST_OF_ALL * all));
    if (large.length > 0)
      return large.map(({ asked, time }) => {
        const inner = asked.children.find((it) => isOfPackage(asked) && it.total > time / 2);
        const through = inner ? `, mostly for ${inner.name}` : '';
        const share = `${formatShare(time / all)} of the time spent on imports`;
        return findingOf(
          asked,
          time,
          `Loading ${asked.name} takes ${formatDuration(time)}${through}: ${share}`,
        );
      });
    const named = costs
      .slice(0, NAMED)
      .map((it) => `${it.asked.name} (${formatDuration(it.time)})`);
    const text = `Loading modules takes ${formatDuration(all)}. The costliest are ${named.join(', ')}`;
    return all >= LEAST_TOGETHER_MS ? [findingOf(costs[0].asked, all, text)] : [];
  },
};

/** A server's time is mostly idle, so this is the work, and the waits that a line of the program's asked for. */
function activeTimeOf({ subject: { tree } }: Evidence): number {
  const nodes = [...tree.root.walk()];
  const work = packagesOf(stacksOf(nodes)).filter(({ name }) => name !== '(tickmark)');
  const waits = nodes.flatMap(ownWaitsOf).filter(({ frames }) => frames.length > 0);
  return sumOf(work, ({ self }) => self) + sumOf(waits, ({ time }) => time);
}

function findingOf(asked: Import, time: number, text: string): Finding {
  const stack = [];
  for (let it: Import | undefined = asked; it; it = it.parent)
    if (it.place.file !== '') stack.push({ ...it.place, name: '(anonymous)' });
  return {
    kind: 'import',
    text,
    time,
    place: asked.place.file === '' ? undefined : stack[0],
    stack,
    package: isOfPackage(asked) ? asked.name : undefined,
    cause: `import ${asked.name}`,
  };
}
