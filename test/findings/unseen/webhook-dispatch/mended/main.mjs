import { startService } from '../../support/index.cjs';
import { deliver } from './deliver.mjs';
import { runAll } from './tasks.mjs';

const CONCURRENCY = 10;

const receivers = await startService({
  '/erp/': { delay: 190 },
  '/crm/': { delay: 15 },
  '/chat/': { delay: 6 },
});
const kindOf = (n) => (n % 11 === 0 ? 'erp' : n % 3 === 0 ? 'crm' : 'chat');
const subscriptions = Array.from({ length: 165 }, (_, n) => ({
  url: `${receivers.url}/${kindOf(n)}/${n}`,
  secret: `sample-${n}`,
}));

const event = {
  type: 'catalog.updated',
  products: Array.from({ length: 40 }, (_, n) => `sku-${n}`),
};
const results = await runAll(subscriptions, CONCURRENCY, (target) => deliver(target, event));
console.log(`${results.filter((result) => result.ok).length} of ${results.length} delivered`);
receivers.stop();
