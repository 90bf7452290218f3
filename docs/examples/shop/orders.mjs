import { database, SQL } from './database.mjs';
import { isMended } from './faults.mjs';

export async function showOrder(id) {
  const { rows: lines } = await database.query(SQL.linesOfOrder, [id]);
  const ids = lines.map((line) => line.product);
  if (isMended('repeated')) return (await database.query(SQL.products, [ids])).rows;

  const products = [];
  for (const id of ids) products.push(...(await database.query(SQL.products, [[id]])).rows);
  return products;
}

export async function salesReport() {
  const { rows } = await database.query(isMended('wait') ? SQL.salesSummary : SQL.salesFromScratch);
  return rows;
}
