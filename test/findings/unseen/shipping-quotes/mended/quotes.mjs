import { cached } from './cache.mjs';

const SERVICES = { economy: 1, standard: 1.4, express: 2.3 };

export function createQuotes(carrierUrl) {
  async function fetchTariff(zone) {
    const response = await fetch(`${carrierUrl}/zones/${zone}/tariff`);
    return (await response.json()).cents;
  }
  const tariffFor = cached(fetchTariff, 60_000);

  return async function quote(zone, grams) {
    const base = await tariffFor(zone);
    const kilos = Math.ceil(grams / 1000);
    return Object.entries(SERVICES).map(([service, factor]) => ({
      service,
      cents: Math.round((base + kilos * 45) * factor),
    }));
  };
}
