import { once } from 'node:events';
import { createWriteStream } from 'node:fs';

function cell(value) {
  const text = String(value);
  return /[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export async function exportCsv(file, columns, records) {
  const output = createWriteStream(file);
  await once(output, 'open');
  output.write(`${columns.join(',')}\n`);
  let rows = 0;
  for (const record of records) {
    const line = columns.map((column) => cell(record[column])).join(',');
    if (!output.write(`${line}\n`)) await once(output, 'drain');
    rows++;
  }
  output.end();
  await once(output, 'close');
  return rows;
}
