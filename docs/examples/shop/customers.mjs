// Eight customers, who share a number of visits to the shop on the given port.

import { setTimeout as sleep } from 'node:timers/promises';

const shop = `http://127.0.0.1:${process.argv[2]}`;
const visits = Number(process.env.VISITS ?? 160);
let begun = 0;

async function ask(path, method = 'GET') {
  const response = await fetch(shop + path, { method });
  if (!response.ok) throw new Error(`${method} ${path}: ${response.status}`);
  await response.json();
  await sleep(10);
}

async function customer() {
  while (begun < visits) {
    const visit = begun++;
    if (visit % 4 === 0) await ask(`/search?q=${visit % 10}`);
    for (let i = 0; i < 4; i++) await ask(`/products/${(visit + 7 * i) % 100}`);
    await ask(`/cart/${visit % 100}`, 'POST');
    if (visit % 2 === 0) await ask(`/orders/${visit % 100}`);
    if (visit % 12 === 0) await ask('/report');
  }
}

await Promise.all(Array.from({ length: 8 }, customer));
