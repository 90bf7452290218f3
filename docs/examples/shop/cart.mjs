import { isMended } from './faults.mjs';

const PRODUCTS = 150;
let additions = 0;

export function addToCart(product) {
  if (++additions % 50 === 0) recomputeDiscounts(isMended('stall') ? 1 : PRODUCTS);
  return { product };
}

/** Stands for 2 ms of arithmetic for each product, on any machine. */
function recomputeDiscounts(products) {
  let best = 0;
  for (const end = Date.now() + 2 * products; Date.now() < end;)
    for (let i = 1; i < 1000; i++) best = Math.max(best, Math.sin(i));
  return best;
}
