import Redis from 'ioredis';

const keyOf = (warehouse) => `stock:${warehouse}`;

export class Inventory {
  constructor(url, warehouses) {
    this.redis = new Redis(url);
    this.warehouses = warehouses;
  }

  async save(levels) {
    for (const warehouse of this.warehouses) {
      const held = levels.filter((level) => level.warehouse === warehouse);
      for (let start = 0; start < held.length; start += 5000) {
        const fields = held.slice(start, start + 5000).flatMap((l) => [l.sku, l.quantity]);
        await this.redis.hset(keyOf(warehouse), fields);
      }
    }
  }

  count(warehouse) {
    return this.redis.hlen(keyOf(warehouse));
  }

  clear() {
    return this.redis.unlink(this.warehouses.map(keyOf));
  }

  close() {
    return this.redis.quit();
  }
}
