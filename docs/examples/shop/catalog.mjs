import { database, SQL } from './database.mjs';
import { isMended } from './faults.mjs';

const tags = Array.from({ length: 4000 }, (_, i) => `tag ${i % 3000}`);
const recentPages = [];

export async function showProduct(id) {
  const { rows } = await database.query(SQL.products, [[id]]);
  recentPages.push(new Array(30_000).fill(id));
  if (isMended('growth') && recentPages.length > 20) recentPages.shift();
  return rows[0];
}

export function searchCatalog(word) {
  const all = isMended('cpu') ? [...new Set(tags)] : distinct(tags);
  return all.filter((tag) => tag.endsWith(word)).slice(0, 10);
}

function distinct(items) {
  const seen = [];
  for (const item of items) if (!seen.includes(item)) seen.push(item);
  return seen;
}
