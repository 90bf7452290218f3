import { setTimeout as sleep } from 'node:timers/promises';

const REGIONS = ['north', 'south', 'east', 'west'];

export async function loadAudience(campaign) {
  await sleep(3);
  const size = campaign % 16 === 0 ? 1100 : 10 + (campaign % 30);
  return Array.from({ length: size }, (_, i) => ({
    email: `member${i}@club${campaign}.example`,
    region: REGIONS[i % REGIONS.length],
  }));
}
