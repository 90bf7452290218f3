import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

const MS_PER_LINE = 5;

export async function printLabel({ zip, grams }) {
  const tracking = createHash('sha1').update(`${zip}/${grams}`).digest('hex').slice(0, 14);
  const lines = [`TO ${zip}`, `${(grams / 1000).toFixed(2)} KG`, tracking.toUpperCase()];
  await sleep(lines.length * MS_PER_LINE);
  return tracking;
}
