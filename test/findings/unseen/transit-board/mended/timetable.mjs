import { setTimeout as sleep } from 'node:timers/promises';

const DESTINATIONS = ['Harbour', 'University', 'Old Town', 'Airport', 'North Park'];

async function currentDelay(station) {
  await sleep(4);
  return station % 5;
}

export async function departuresFor(station) {
  const delay = await currentDelay(station);
  return Array.from({ length: 500 }, (_, i) => ({
    trip: `T${(station * 7717 + i * 613) % 100000}`,
    destination: DESTINATIONS[(i + station) % DESTINATIONS.length],
    platform: 1 + ((i * 7) % 12),
    planned: 300 + i * 2,
    expected: 300 + i * 2 + delay,
  }));
}
