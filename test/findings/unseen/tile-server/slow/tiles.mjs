import { createHash } from 'node:crypto';

const SIDE = 512;

export function renderTile(index) {
  const body = Buffer.alloc(SIDE * SIDE);
  for (let y = 0; y < SIDE; y++) {
    const ridge = Math.cos((y + index * SIDE) / 53);
    for (let x = 0; x < SIDE; x++) body[y * SIDE + x] = 128 + 120 * ridge * Math.sin(x / 41);
  }
  return { etag: createHash('md5').update(body).digest('hex'), body };
}
