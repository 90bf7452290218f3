import { setTimeout as sleep } from 'node:timers/promises';
import { readLog } from './archive.mjs';
import { History } from './history.mjs';

async function* finishedBuilds(pages, size) {
  for (let page = 0; page < pages; page++) {
    await sleep(40);
    yield Array.from({ length: size }, (_, n) => page * size + n + 1);
  }
}

const history = new History();
for await (const builds of finishedBuilds(28, 18)) {
  for (const id of builds) history.add(id, await readLog(id));
}
console.log(`${history.failuresByBranch().size} branches have failed builds`);
