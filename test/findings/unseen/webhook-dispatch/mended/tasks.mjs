import pLimit from 'p-limit';

export async function runAll(items, width, task) {
  const limit = pLimit(width);
  return Promise.all(items.map((item) => limit(task, item)));
}
