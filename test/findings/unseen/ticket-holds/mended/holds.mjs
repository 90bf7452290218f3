import { exclusively } from './lock.mjs';

const CAPACITY = 2000;

export function createHolds(redis, pricingUrl) {
  async function priceOf(show, taken) {
    const response = await fetch(`${pricingUrl}/prices/${show}?taken=${taken}`);
    return (await response.json()).cents;
  }

  return (show, seats) =>
    exclusively(redis, show, async () => {
      const taken = Number(await redis.hget('taken', show));
      if (taken + seats > CAPACITY) return { held: false };
      const cents = await priceOf(show, taken);
      await redis.hset('taken', show, taken + seats);
      return { held: true, firstSeat: taken + 1, total: cents * seats };
    });
}
