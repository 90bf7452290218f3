// A command-line script with no span in it.

import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

const mended = process.env.MEND === 'all';
const run = promisify(execFile);
const files = Array.from({ length: 80 }, (_, i) => `part-${i}.js`);
const changes = Array.from({ length: 18_000 }, (_, i) => ({ id: `change ${i % 14_000}` }));

function withoutRepeats(items) {
  const kept = [];
  for (const item of items) if (!kept.some(({ id }) => id === item.id)) kept.push(item);
  return kept;
}

const check = (names) => run('sh', ['-c', 'sleep 0.01; basename -a "$@"', 'check', ...names]);

const names = [];
if (mended) names.push((await check(files)).stdout);
else for (const file of files) names.push((await check([file])).stdout);

const notes = mended ? new Set(changes.map(({ id }) => id)).size : withoutRepeats(changes).length;
await sleep(mended ? 10 : 800);
console.log(names.join('').length, notes);
